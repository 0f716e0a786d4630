/** A CaLog receives a CA's progress in OpenSSL's words, which scripts match. The caller decides where the lines go. */
export interface CaLog {
  /** Logs a routine line. */
  readonly notify: (line: string) => void;
  /** Logs a verbose line about a step. It is absent unless the user asks for verbose output. */
  readonly detail?: (line: string) => void;
}
