/** Types for the parts of packages that tsl uses, if the package ships no types or may not be installed. */

declare module 'node-forge/lib/forge.js' {
  /** forge stores bytes in strings, with one byte in each character. */
  export interface ByteBuffer {
    getBytes(): string;
  }
  export interface BlockCipher {
    readonly output: ByteBuffer;
    start(iv?: null): void;
    update(input: ByteBuffer): void;
  }
  const forge: {
    util: { createBuffer(bytes: string): ByteBuffer };
    cipher: Record<'createCipher' | 'createDecipher', (algorithm: string, key: string) => BlockCipher>;
    rc2: Record<'createEncryptionCipher' | 'createDecryptionCipher', (key: string, bits: number) => BlockCipher>;
    md5: { create(): { update(bytes: string): { digest(): ByteBuffer } } };
  };
  export default forge;
}
declare module 'node-forge/lib/des.js';
declare module 'node-forge/lib/md5.js';
declare module 'node-forge/lib/rc2.js';

declare module 'bcrypt-pbkdf' {
  const bcrypt: {
    pbkdf(
      pass: Uint8Array,
      passLength: number,
      salt: Uint8Array,
      saltLength: number,
      key: Uint8Array,
      keyLength: number,
      rounds: number,
    ): number;
  };
  export default bcrypt;
}

declare module 'tweetnacl' {
  const nacl: {
    lowlevel: {
      crypto_onetimeauth_verify(
        tag: Uint8Array,
        tagOffset: number,
        message: Uint8Array,
        offset: number,
        length: number,
        key: Uint8Array,
      ): number;
    };
  };
  export default nacl;
}

declare module 'pkcs11js' {
  export type Handle = Buffer;
  export interface Attribute {
    type: number;
    value?: number | string | Buffer;
  }
  export interface Module {
    load(path: string): void;
    close(): void;
    C_Initialize(): void;
    C_Finalize(): void;
    C_GetInfo(): {
      manufacturerID: string;
      libraryDescription: string;
      libraryVersion: { major: number; minor: number };
    };
    C_GetSlotList(tokenPresent: boolean): Handle[];
    C_GetSlotInfo(slot: Handle): { slotDescription: string; manufacturerID: string };
    C_GetTokenInfo(slot: Handle): {
      label: string;
      manufacturerID: string;
      model: string;
      serialNumber: string;
      flags: number;
    };
    C_OpenSession(slot: Handle, flags: number): Handle;
    C_Login(session: Handle, userType: number, pin: string): void;
    C_FindObjectsInit(session: Handle, template: Attribute[]): void;
    C_FindObjects(session: Handle, most: number): Handle[];
    C_FindObjectsFinal(session: Handle): void;
    C_GetAttributeValue(session: Handle, object: Handle, template: Attribute[]): { value: Buffer }[];
  }
  const pkcs11js: { PKCS11: new () => Module };
  export default pkcs11js;
}
