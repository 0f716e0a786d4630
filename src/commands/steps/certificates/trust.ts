/** Building a trust store from the flags that name trusted certificates. */
import { quoted } from '../../../base/display.ts';
import { TslError, usageError } from '../../../base/errors.ts';
import { localPath } from '../../../io/input.ts';
import { memorySource } from '../../../io/memory.ts';
import { isFolder, openStore, type ReadTrustFile } from '../../../io/trust-store.ts';
import type { Exact } from '../../../reading/exact.ts';
import type { Crl } from '../../../x509/crl.ts';
import { storeContentsOf, type Store } from '../../../x509/path/store.ts';
import type { Context, Options } from '../../command.ts';
import { loader } from '../load.ts';
import { exactReader } from './exact.ts';
import { TRUST } from './flags.ts';

type TrustOptions = Options<typeof TRUST> & {
  readonly trusted?: readonly string[];
  readonly crl_check?: boolean;
  readonly crl_check_all?: boolean;
};

/** Opens the trust store that the flags describe, and adds `extraCrls` to it. */
export function loadStore(
  options: TrustOptions,
  context: Context,
  extraCrls: readonly Exact<Crl>[] = [],
): Promise<Store> {
  const { CAfile, CApath, trusted = [] } = options;
  const CAstore = options.CAstore === undefined ? undefined : localPath(options.CAstore);
  if (trusted.length > 0 && (CAfile ?? CApath ?? CAstore) !== undefined)
    throw usageError('with -trusted, none of -CAfile, -CApath and -CAstore can be used');
  if (CApath !== undefined && !isFolder(CApath))
    throw new TslError('io', `the value of -CApath must be a folder, and ${quoted(CApath)} is none`);
  const locations = {
    trustedFiles: trusted,
    file: CAfile,
    folder: CApath,
    fileOrFolder: CAstore,
    usesDefaultFile: !options['no-CAfile'],
    usesDefaultFolder: !options['no-CApath'],
    extraCrls,
  };
  return openStore(locations, context.env, trustFileReader(options, context));
}

function trustFileReader(options: TrustOptions, context: Context): ReadTrustFile {
  const needsEveryCrl = options.crl_check ?? options.crl_check_all;
  return (file, role) => {
    const read = exactReader({ ...role, kinds: ['certificate', 'crl'], count: 'all', needsEveryCrl });
    const load = loader({ what: 'trusted certificates', mayBeLarge: true, read }, storeContentsOf);
    return typeof file === 'string' ? load({ in: file }, context) : load({}, { ...context, stdin: memorySource(file) });
  };
}
