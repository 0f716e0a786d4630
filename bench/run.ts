/**
 * The benchmark, which `npm run bench [-- SECTION...]` runs. It compares tsl with the system's openssl, and prints the
 * results as a Markdown table. See docs/performance.md.
 */
import { randomBytes, X509Certificate } from 'node:crypto';
import { appendFileSync, cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { rootCertificates } from 'node:tls';
import { compare, execute, meanTimes, openssl, openssl35, peakMemory, tsl, type CommandLine } from './measure.ts';

const RUNS = Number(process.env.RUNS ?? 60);
const KEY = resolve('fixtures/rsa.pem');
const folder = mkdtempSync(join(tmpdir(), 'tsl-bench-'));

function tempFile(name: string, contents: string): string {
  writeFileSync(join(folder, name), contents);
  return join(folder, name);
}

function printRow(work: string, ours: string, peer: string, result: string, target = '', met = true): void {
  console.log(`| ${work} | ${ours} | ${peer} | ${result} | ${target}${met ? '' : ' (missed)'} |`);
  if (!met) process.exitCode = 1;
}

const ms = (time: number): string => `${time.toFixed(time < 100 ? 1 : 0)} ms`;

function reportSpeedUp(work: string, [ours, peer]: [number, number], least?: number): void {
  printRow(
    work,
    ms(ours),
    ms(peer),
    `${(peer / ours).toFixed(2)} times as fast`,
    least ? `at least ${least}` : '',
    peer / ours >= (least ?? 0),
  );
}

function reportSlowDown(work: string, [ours, peer]: [number, number], most?: number): void {
  printRow(
    work,
    ms(ours),
    ms(peer),
    `${(ours / peer).toFixed(2)} times as long`,
    most ? `at most ${most}` : '',
    ours / peer <= (most ?? Infinity),
  );
}

/** Sets a generator beside both versions of OpenSSL. `least` is the target beside 3.0. */
function reportGenerator(args: readonly string[], runs: number, least?: number): void {
  const [ours = NaN, older = NaN, newer = NaN] = meanTimes([tsl(...args), openssl(...args), openssl35(...args)], runs);
  reportSpeedUp(`\`${args.join(' ')}\``, [ours, older], least);
  reportSpeedUp('the same, beside OpenSSL 3.5', [ours, newer]);
}

/** Sets `genrsa` beside a script that does nothing but call Node's generator. */
function reportBesideNode(bits: number, runs: number): void {
  const script = `crypto.generateKeyPairSync('rsa', { modulusLength: ${bits} }).privateKey.export({ type: 'pkcs8', format: 'pem' })`;
  const times = compare(tsl('genrsa', String(bits)), [process.execPath, '-e', script], runs);
  reportSlowDown(`\`genrsa ${bits}\`, beside a bare \`generateKeyPairSync\``, times, 1.25);
}

function reportMemory(work: string, command: CommandLine, most?: number): void {
  const peak = peakMemory(command);
  printRow(
    `${work}, peak memory`,
    `${peak.toFixed(0)} MB`,
    '',
    '',
    most ? `under ${most} MB` : '',
    peak < (most ?? Infinity),
  );
}

const againstOpenssl = (runs: number, ...args: string[]): [number, number] =>
  compare(tsl(...args), openssl(...args), runs);

const SECTIONS: Readonly<Record<string, () => void>> = {
  start() {
    const args = ['rsa', '-in', KEY, '-pubout'];
    const bare: CommandLine = [process.execPath, tempFile('empty.cjs', '')];
    reportSlowDown('`rsa -pubout`, beside a bare Node start', compare(tsl(...args), bare, 3 * RUNS), 1.25);
    // A different Node ignores the code cache, so its start is simulated with a copy that has no cache files.
    for (const name of ['bin', 'dist/lib'])
      cpSync(name, join(folder, name), { recursive: true, filter: (path) => !path.endsWith('.cache') });
    const uncached: CommandLine = [process.execPath, join(folder, 'bin/tsl.cjs'), ...args];
    reportSlowDown('the same on a Node that did not build it', compare(uncached, bare, RUNS));
    reportSlowDown('the same from the single file', compare([process.execPath, 'dist/tsl.cjs', ...args], bare, RUNS));
    reportSlowDown(
      '`dsa -pubout`, beside a bare Node start',
      compare(tsl('dsa', '-in', 'fixtures/dsa.pem', '-pubout'), bare, 3 * RUNS),
    );
    reportSlowDown('`rsa -pubout`', againstOpenssl(RUNS, ...args));
    reportMemory('`rsa -pubout`', tsl(...args), 80);
  },

  certificates() {
    const bare: CommandLine = [process.execPath, tempFile('empty.cjs', '')];
    const subject = tsl('x509', '-in', 'fixtures/server.crt', '-noout', '-subject');
    reportSlowDown('`x509 -noout -subject`, beside a bare Node start', compare(subject, bare, 3 * RUNS), 2);
    const root = tempFile(
      'public.crt',
      rootCertificates.find((pem) => new X509Certificate(pem).subject.includes('ISRG Root X1')) ?? '',
    );
    reportSlowDown(
      "`verify` under the system's roots, beside a bare Node start",
      compare(tsl('verify', '-no_check_time', root), bare, 3 * RUNS),
      2.5,
    );
    const extract = tsl('pkcs12', '-in', 'fixtures/rsa.p12', '-nodes', '-passin', 'pass:secret');
    reportSlowDown('`pkcs12 -nodes`, beside a bare Node start', compare(extract, bare, 3 * RUNS), 2);
    // Each copy of the fixture gets a unique name in place of the original one.
    const model = new X509Certificate(readFileSync('fixtures/ca.crt')).raw.toString('latin1');
    const others = Array.from({ length: 9999 }, (_, i) =>
      new X509Certificate(
        Buffer.from(model.replaceAll('ca.example', `ca.${String(i).padStart(7, '0')}`), 'latin1'),
      ).toString(),
    );
    const bundle = tempFile('trusted.pem', others.join('') + readFileSync('fixtures/root.crt', 'utf8'));
    reportSpeedUp(
      '`verify` with 10,000 trusted certificates',
      againstOpenssl(5, 'verify', '-trusted', bundle, 'fixtures/intermediate.crt'),
      1,
    );
  },

  crl() {
    const serial = (): string => `4${randomBytes(16).toString('hex').slice(1).toUpperCase()}`;
    const row = (_: unknown, i: number): string =>
      `R\t401231000000Z\t260101000000Z,keyCompromise\t${serial()}\tunknown\t/CN=${i}\n`;
    const index = tempFile('index.txt', Array.from({ length: 1_000_000 }, row).join(''));
    const config = tempFile('ca.cnf', `[ca]\ndefault_ca = own\n[own]\ndatabase = ${index}\ndefault_md = sha256\n`);
    const [crl, ca] = [join(folder, 'large.crl'), ['-cert', 'fixtures/root.crt', '-keyfile', 'fixtures/rsa-4096.pem']];
    reportSlowDown(
      '`ca -gencrl` of a million entries',
      againstOpenssl(1, 'ca', '-config', config, ...ca, '-gencrl', '-crldays', '9', '-out', crl),
    );
    const print = ['crl', '-in', crl, '-noout', '-nextupdate'];
    const verify = [
      'verify',
      '-trusted',
      'fixtures/root.crt',
      '-crl_check',
      '-CRLfile',
      crl,
      'fixtures/intermediate.crt',
    ];
    for (const [work, args] of [
      ['`crl -noout -nextupdate` of them', print],
      ['`verify -crl_check` with them', verify],
    ] as const) {
      reportSpeedUp(work, againstOpenssl(9, ...args), 2);
      reportMemory(work, tsl(...args), 250);
    }
  },

  generate() {
    reportGenerator(['dsaparam', '2048'], 4 * RUNS, 1.5);
    reportGenerator(['dsaparam', '3072'], 2 * RUNS, 3);
    reportGenerator(['dsaparam', '4096'], Math.ceil(RUNS / 3));
    reportGenerator(['genrsa', '2048'], 4 * RUNS);
    reportGenerator(['genrsa', '4096'], 2 * RUNS, 2);
    reportSpeedUp(
      '`rsa -check`, 4096 bits',
      againstOpenssl(RUNS, 'rsa', '-in', 'fixtures/rsa-4096.pem', '-check', '-noout'),
    );
  },

  node() {
    for (const bits of [1024, 2048, 3072]) reportBesideNode(bits, RUNS);
    reportBesideNode(4096, Math.ceil(RUNS / 3));
  },

  dhparam() {
    reportGenerator(['dhparam', '1024'], 2 * RUNS, 2.5);
    reportGenerator(['dhparam', '2048'], Math.ceil(RUNS / 3), 6);
  },

  batch() {
    const out = join(folder, 'out');
    const emptyOut = (): void => {
      rmSync(out, { recursive: true, force: true });
      mkdirSync(out);
    };
    const lines = (count: number): string[] =>
      Array.from({ length: count }, (_, i) => `rsa -in '${KEY}' -pubout -out '${out}/${i}'\n`);
    const batch = (count: number): CommandLine =>
      tsl('batch', '-in', tempFile(`batch-${count}`, lines(count).join('')));
    const loop: CommandLine = [
      'sh',
      tempFile(
        'loop',
        lines(1000)
          .map((line) => `openssl ${line}`)
          .join(''),
      ),
    ];
    reportSpeedUp(
      '`batch` of 1,000 `rsa -pubout -out`, beside a shell loop',
      compare(batch(1000), loop, 9, emptyOut),
      10,
    );
    const [many, few] = compare(batch(10_000), batch(1000), 3, emptyOut);
    reportSlowDown('1,000 keys in a `batch` of 10,000, beside a `batch` of 1,000', [many / 10, few], 1);
    for (const count of [1000, 10_000, 50_000]) {
      emptyOut();
      reportMemory(`\`batch\` of ${count.toLocaleString('en')}`, batch(count));
    }
  },

  stream() {
    const [large, encoded, block] = [tempFile('large', ''), join(folder, 'encoded'), randomBytes(10_000_000)];
    for (let i = 0; i < 100; i++) appendFileSync(large, block);
    execute(openssl('base64', '-in', large, '-out', encoded));
    reportSlowDown('`dgst -sha256` of 1 GB', againstOpenssl(15, 'dgst', '-sha256', large), 1.3);
    reportMemory('`dgst -sha256` of 1 GB', tsl('dgst', '-sha256', large), 120);
    reportMemory('`base64` of 1 GB', tsl('base64', '-in', large), 120);
    reportMemory('`base64 -d` to 1 GB', tsl('base64', '-d', '-in', encoded), 120);
    reportMemory('`rand -base64` of 1 GB', tsl('rand', '-base64', '1000000000'), 120);

    const aes = ['aes-256-cbc', '-pbkdf2', '-pass', 'pass:bench'];
    reportSlowDown('`aes-256-cbc` of 1 GB', againstOpenssl(15, ...aes, '-in', large), 1.3);
    reportMemory('`aes-256-cbc` of 1 GB', tsl(...aes, '-in', large), 120);
    execute(openssl(...aes, '-in', large, '-out', encoded));
    reportSlowDown('`aes-256-cbc -d` of 1 GB', againstOpenssl(15, ...aes, '-d', '-in', encoded), 1.3);
    reportMemory('`aes-256-cbc -d` of 1 GB', tsl(...aes, '-d', '-in', encoded), 120);
    execute(openssl(...aes, '-a', '-in', large, '-out', encoded));
    reportSlowDown('`aes-256-cbc -d -a` to 1 GB', againstOpenssl(5, ...aes, '-d', '-a', '-in', encoded));
    reportMemory('`aes-256-cbc -d -a` to 1 GB', tsl(...aes, '-d', '-a', '-in', encoded), 120);
  },

  intake() {
    const [certificate, key] = [readFileSync('fixtures/ca.crt', 'utf8'), readFileSync(KEY, 'utf8')];
    for (const megabytes of [1, 10]) {
      const bundle = tempFile('bundle', certificate.repeat(Math.ceil((megabytes * 1e6) / certificate.length)) + key);
      reportSpeedUp(`a key after ${megabytes} MB of certificates`, againstOpenssl(3, 'rsa', '-in', bundle, '-noout'));
      reportMemory(`a key after ${megabytes} MB of certificates`, tsl('rsa', '-in', bundle, '-noout'));
    }
    const p12 = join(folder, 'slow.p12');
    execute(
      openssl(
        'pkcs12',
        '-export',
        '-inkey',
        KEY,
        '-nocerts',
        '-keypbe',
        'PBE-SHA1-3DES',
        '-iter',
        '1000000',
        '-passout',
        'pass:bench',
        '-out',
        p12,
      ),
    );
    reportSlowDown(
      'PKCS#12 with 3DES and a million iterations',
      againstOpenssl(3, 'rsa', '-in', p12, '-passin', 'pass:bench', '-noout'),
    );
  },
};

try {
  console.log(
    `Node ${process.versions.node}, ${availableParallelism()} cores of ${cpus()[0]?.model ?? 'an unknown processor'}\n`,
  );
  console.log('| Work | tsl | Peer | Ratio | Target |\n|---|---|---|---|---|');
  for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SECTIONS)) {
    const section = SECTIONS[name];
    if (!section) throw new Error(`no section ${name}; there are ${Object.keys(SECTIONS).join(', ')}`);
    section();
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
