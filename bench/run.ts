/**
 * The benchmark, which `npm run bench [-- SECTION...]` runs. It prints a Markdown table of tsl beside its peers, and
 * then whether each target is met. See docs/performance.md.
 */
import { randomBytes, X509Certificate } from 'node:crypto';
import { appendFileSync, cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { rootCertificates } from 'node:tls';
import { buildForLts, LTS_NODE } from './lts.ts';
import { execute, meanTimes, openssl, openssl35, tsl, type CommandLine } from './measure.ts';
import { PAUSED_WORK } from './pauses.ts';
import { judge, printHeading, printVerdicts, report, type Target, type Work } from './report.ts';

const RUNS = Number(process.env.RUNS ?? 60);
const KEY = resolve('fixtures/rsa.pem');
const folder = mkdtempSync(join(tmpdir(), 'tsl-bench-'));

function tempFile(name: string, contents: string): string {
  writeFileSync(join(folder, name), contents);
  return join(folder, name);
}

const EMPTY_SCRIPT: CommandLine = [process.execPath, tempFile('empty.cjs', '')];

/** Describes a command line that tsl and both versions of OpenSSL run. `node` is a script that does the same work. */
function beside(args: readonly string[], runs: number, node?: CommandLine): Work {
  const peers = {
    'OpenSSL 3.0': openssl(...args),
    'OpenSSL 3.5': openssl35(...args),
    ...(node && { 'Node alone': node }),
  };
  return { title: `\`${args.join(' ')}\``, runs: Math.ceil(runs), ours: tsl(...args), peers };
}

const faster = (times: number): Target => ['OpenSSL 3.0', 1 / times];

const SECTIONS: Readonly<Record<string, () => void>> = {
  start() {
    const dsa = beside(['dsa', '-in', 'fixtures/dsa.pem', '-pubout'], 3 * RUNS, EMPTY_SCRIPT);
    const rsa = beside(['rsa', '-in', KEY, '-pubout'], 3 * RUNS, EMPTY_SCRIPT);
    const from = (program: string): CommandLine => [process.execPath, program, ...dsa.ours.slice(2)];
    // A different Node ignores the code cache, so its start is simulated with a copy that has no cache files.
    for (const name of ['bin', 'dist/lib'])
      cpSync(name, join(folder, name), { recursive: true, filter: (path) => !path.endsWith('.cache') });
    report({ ...dsa, title: '`dsa -pubout`', targets: [['Node alone', 1.25]] });
    report({
      ...dsa,
      title: '`dsa -pubout`, on a Node that did not build the package',
      ours: from(join(folder, 'bin/tsl.cjs')),
    });
    report({
      ...dsa,
      title: '`dsa -pubout`, from the single file',
      ours: from('dist/tsl.cjs'),
      targets: [['Node alone', 1.6]],
    });
    report({ ...rsa, title: '`rsa -pubout`', targets: [['Node alone', 1.25]], memoryTarget: 80 });
  },

  keys() {
    const gendsa = beside(['gendsa', 'fixtures/dsaparam.pem'], RUNS, EMPTY_SCRIPT);
    report({ ...gendsa, title: '`gendsa`, 2048 bits' });
    const [own = NaN, conversion = NaN] = meanTimes(
      [gendsa.ours, tsl('dsa', '-in', 'fixtures/dsa.pem', '-pubout')],
      RUNS,
    );
    judge('`gendsa`', `${(own / conversion).toFixed(2)} times a conversion`, 'at most 1.2', own <= 1.2 * conversion);
    const check = beside(['rsa', '-in', 'fixtures/rsa-4096.pem', '-check', '-noout'], RUNS / 3);
    report({ ...check, title: '`rsa -check`, 4096 bits', targets: [['OpenSSL 3.0', 1.15]] });
  },

  certificates() {
    const root = rootCertificates.find((pem) => new X509Certificate(pem).subject.includes('ISRG Root X1')) ?? '';
    for (const [title, most, ...args] of [
      ['`x509 -noout -subject`', 2, 'x509', '-in', 'fixtures/server.crt', '-noout', '-subject'],
      ["`verify` under the system's roots", 2.5, 'verify', '-no_check_time', tempFile('public.crt', root)],
      ['`pkcs12 -nodes`', 2, 'pkcs12', '-in', 'fixtures/rsa.p12', '-nodes', '-passin', 'pass:secret'],
    ] as const)
      report({ ...beside(args, 3 * RUNS, EMPTY_SCRIPT), title, targets: [['Node alone', most]] });

    // Each copy of the fixture gets a unique name in place of the original one.
    const model = new X509Certificate(readFileSync('fixtures/ca.crt')).raw.toString('latin1');
    const others = Array.from({ length: 9999 }, (_, i) =>
      new X509Certificate(
        Buffer.from(model.replaceAll('ca.example', `ca.${String(i).padStart(7, '0')}`), 'latin1'),
      ).toString(),
    );
    const bundle = tempFile('trusted.pem', others.join('') + readFileSync('fixtures/root.crt', 'utf8'));
    const verify = beside(['verify', '-trusted', bundle, 'fixtures/intermediate.crt'], 5);
    report({ ...verify, title: '`verify` with 10,000 trusted certificates', targets: [faster(1)] });
  },

  crl() {
    const serial = (): string => `4${randomBytes(16).toString('hex').slice(1).toUpperCase()}`;
    const row = (_: unknown, i: number): string =>
      `R\t401231000000Z\t260101000000Z,keyCompromise\t${serial()}\tunknown\t/CN=${i}\n`;
    const index = tempFile('index.txt', '');
    const config = tempFile('ca.cnf', `[ca]\ndefault_ca = own\n[own]\ndatabase = ${index}\ndefault_md = sha256\n`);
    const crl = join(folder, 'large.crl');
    const ca = ['ca', '-config', config, '-cert', 'fixtures/root.crt', '-keyfile', 'fixtures/rsa-4096.pem'];
    for (const [length, words] of [
      [200_000, '200,000'],
      [1_000_000, 'a million'],
    ] as const) {
      writeFileSync(index, Array.from({ length }, row).join(''));
      const work = beside([...ca, '-gencrl', '-crldays', '9', '-out', crl], 1_000_000 / length);
      report({ ...work, title: `\`ca -gencrl\` of ${words} entries`, targets: [faster(1)], memoryTarget: 400 });
    }
    const check = ['-crl_check', '-CRLfile', crl, 'fixtures/intermediate.crt'];
    for (const [title, args] of [
      ['`crl -noout -nextupdate` of a million entries', ['crl', '-in', crl, '-noout', '-nextupdate']],
      ['`verify -crl_check` with a million entries', ['verify', '-trusted', 'fixtures/root.crt', ...check]],
    ] as const)
      report({ ...beside(args, 9), title, targets: [faster(2)], memoryTarget: 250 });
  },

  dsaparam() {
    report({ ...beside(['dsaparam', '2048'], 4 * RUNS), targets: [faster(1.5)] });
    report({ ...beside(['dsaparam', '3072'], 2 * RUNS), targets: [faster(3)] });
    report(beside(['dsaparam', '4096'], RUNS / 3));
  },

  genrsa() {
    for (const bits of [1024, 2048, 3072, 4096]) {
      const script = `crypto.generateKeyPairSync('rsa', { modulusLength: ${bits} }).privateKey.export({ type: 'pkcs8', format: 'pem' })`;
      const work = beside(['genrsa', String(bits)], 2 * RUNS, [process.execPath, '-e', script]);
      report({ ...work, targets: [['Node alone', 1.25], ...(bits === 4096 ? [faster(2)] : [])] });
    }
  },

  dhparam() {
    report({ ...beside(['dhparam', '1024'], 2 * RUNS), targets: [faster(2.5)] });
    report({ ...beside(['dhparam', '2048'], RUNS / 3), targets: [faster(6)] });
  },

  batch() {
    const out = join(folder, 'out');
    const before = (): void => {
      rmSync(out, { recursive: true, force: true });
      mkdirSync(out);
    };
    const script = (name: string, program: readonly string[], count: number): string => {
      const line = (_: unknown, i: number): string =>
        `${program.join(' ')} rsa -in '${KEY}' -pubout -out '${out}/${i}'\n`;
      return tempFile(name, Array.from({ length: count }, line).join(''));
    };
    const batchOf = (count: number): Work => ({
      title: `\`batch\` of ${count.toLocaleString('en')} \`rsa -pubout -out\``,
      runs: 9,
      ours: tsl('batch', '-in', script(`batch-${count}`, [], count)),
      peers: {},
      before,
    });
    const peers: Work['peers'] = {
      'OpenSSL 3.0': ['sh', script('loop-3.0', openssl(), 1000)],
      'OpenSSL 3.5': ['sh', script('loop-3.5', openssl35(), 1000)],
    };
    const few = report({ ...batchOf(1000), peers, targets: [faster(10)] });
    const growth = report({ ...batchOf(50_000), runs: 3 }) / 50 / few;
    judge(
      'the time for each key in the larger batch',
      `${growth.toFixed(2)} of that in the smaller`,
      'at most 1',
      growth <= 1,
    );
  },

  stream() {
    const large = tempFile('large', '');
    const encoded = join(folder, 'encoded');
    const block = randomBytes(10_000_000);
    for (let i = 0; i < 100; i++) appendFileSync(large, block);
    const measure = (title: string, args: readonly string[], ...targets: Target[]): void => {
      report({ ...beside(args, targets.length > 0 ? 15 : 3), title, targets, memoryTarget: 120 });
    };
    const nearOpenssl = ['OpenSSL 3.0', 1.3] as const;
    const aes = ['aes-256-cbc', '-pbkdf2', '-pass', 'pass:bench'];

    measure('`dgst -sha256` of 1 GB', ['dgst', '-sha256', large], nearOpenssl);
    measure('`rand -base64` of 1 GB', ['rand', '-base64', '1000000000']);
    measure('`base64` of 1 GB', ['base64', '-in', large]);
    execute(openssl('base64', '-in', large, '-out', encoded));
    measure('`base64 -d` to 1 GB', ['base64', '-d', '-in', encoded]);
    measure('`aes-256-cbc` of 1 GB', [...aes, '-in', large], nearOpenssl);
    execute(openssl(...aes, '-in', large, '-out', encoded));
    measure('`aes-256-cbc -d` of 1 GB', [...aes, '-d', '-in', encoded], nearOpenssl);
    execute(openssl(...aes, '-a', '-in', large, '-out', encoded));
    measure('`aes-256-cbc -d -a` to 1 GB', [...aes, '-d', '-a', '-in', encoded]);
  },

  intake() {
    const certificate = readFileSync('fixtures/ca.crt', 'utf8');
    const bundle = tempFile(
      'bundle',
      certificate.repeat(Math.ceil(1e7 / certificate.length)) + readFileSync(KEY, 'utf8'),
    );
    report({ ...beside(['rsa', '-in', bundle, '-noout'], 3), title: '`rsa` on a key after 10 MB of certificates' });

    const p12 = join(folder, 'slow.p12');
    const protection = ['-keypbe', 'PBE-SHA1-3DES', '-iter', '1000000', '-passout', 'pass:bench'];
    execute(openssl('pkcs12', '-export', '-inkey', KEY, '-nocerts', ...protection, '-out', p12));
    const read = beside(['rsa', '-in', p12, '-passin', 'pass:bench', '-noout'], 3);
    report({ ...read, title: '`rsa` on PKCS#12 with 3DES and a million iterations' });
    report({ ...beside(['passwd', '-6', 'bench'], RUNS), title: '`passwd -6`' });
  },

  pauses() {
    console.log('\n| Longest pause of the event loop | First call | Five later calls |\n| --- | --- | --- |');
    for (const title of Object.keys(PAUSED_WORK)) {
      const output = execute([process.execPath, '--import', 'tsx', 'bench/pauses.ts', title], 'pipe');
      const [first = NaN, ...later] = JSON.parse(output) as number[];
      const longest = Math.max(...later);
      console.log(`| ${title} | ${first.toFixed(0)} ms | ${longest.toFixed(0)} ms |`);
      const worst = Math.max(first, longest);
      judge(title, `a pause of ${worst.toFixed(0)} ms`, 'at most 20 ms', worst <= 20);
    }
  },
};

try {
  console.log(
    `Node ${process.versions.node}, ${availableParallelism()} cores of ${cpus()[0]?.model ?? 'an unknown processor'}\n`,
  );
  execute([resolve('test/conformance/helpers/openssl35'), 'version']);
  if (LTS_NODE)
    console.log(`The LTS is Node ${execute([LTS_NODE, '-e', 'console.error(process.versions.node)'], 'pipe')}`);
  buildForLts(join(folder, 'lts'));
  printHeading();
  for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SECTIONS)) {
    const section = SECTIONS[name];
    if (!section) throw new Error(`no section ${name}; there are ${Object.keys(SECTIONS).join(', ')}`);
    section();
  }
  printVerdicts();
} finally {
  rmSync(folder, { recursive: true, force: true });
}
