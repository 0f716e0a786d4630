"""terminal.py STEPS COMMAND...: runs a command on a pseudo-terminal and prints what happened, as JSON.

STEPS is a JSON list of [text to wait for, keys to type].
"""
import json, os, pty, sys, termios

steps = json.loads(sys.argv[1])
pid, master = pty.fork()
if pid == 0:
    os.execvp(sys.argv[2], sys.argv[2:])

screen, seen = b"", 0
while True:
    try:
        data = os.read(master, 4096)
    except OSError:
        data = b""
    if not data:
        break
    screen += data
    if steps and steps[0][0].encode() in screen[seen:]:
        seen = len(screen)
        os.write(master, steps.pop(0)[1].encode())

status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
echo = bool(termios.tcgetattr(master)[3] & termios.ECHO)
print(json.dumps({"status": status, "echo": echo, "screen": screen.decode(errors="replace")}))
