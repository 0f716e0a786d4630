/** Names that stand for a device whatever the file system holds. */

const IS_WINDOWS = process.platform === 'win32';

/**
 * Reports whether a path names the null device. The name decides, because a bare root has no /dev, and Node passes
 * paths to Windows in the \\?\ form, in which NUL would be a real file.
 */
export function isNullDevice(path: string, isWindows = IS_WINDOWS): boolean {
  return path === '/dev/null' || (isWindows && /^(?!\\\\\?\\)(?:.*[\\/]|[a-z]:)?nul[:. ]*$/i.test(path));
}

/**
 * Returns the path that opens a Windows console, port or named pipe, or undefined if `path` names none. As on Windows
 * 11, aux.pem and keys\aux are ordinary files.
 */
export function windowsDevice(path: string, isWindows = IS_WINDOWS): string | undefined {
  if (!isWindows) return undefined;
  if (/^[\\/]{2}[.?][\\/]pipe[\\/]/i.test(path)) return path;
  const name = /^(?:[\\/]{2}\.[\\/])?(con|conin\$|conout\$|prn|aux|com[1-9]|lpt[1-9])[:. ]*$/i.exec(path)?.[1];
  return name && `\\\\.\\${name}`;
}
