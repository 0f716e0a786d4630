/**
 * Sieves that rule out prime candidates with small factors. The code uses plain loops and typed arrays, since it runs
 * for only milliseconds.
 */

/** Returns the odd primes below `bound`, using the sieve of Eratosthenes. */
export function oddPrimesBelow(bound: number): Int32Array {
  const composite = new Uint8Array(bound >> 1);
  for (let n = 3; n * n < bound; n += 2) {
    if (!composite[n >> 1]) for (let i = (n * n) >> 1; i < composite.length; i += n) composite[i] = 1;
  }
  const primes = new Int32Array(composite.length);
  let count = 0;
  for (let i = 1; i < composite.length; i++) if (!composite[i]) primes[count++] = 2 * i + 1;
  return primes.subarray(0, count);
}

/**
 * Returns a function that reports whether a number has an odd prime factor below `bound`. The function divides by
 * products of several primes, each as large as a double can hold exactly.
 */
export function trialDivision(bound: number): (value: bigint) => boolean {
  const groups: { primes: number[]; product: bigint }[] = [];
  let primes: number[] = [];
  let product = 1;
  for (const prime of [...oddPrimesBelow(bound), Infinity]) {
    if (product * prime > Number.MAX_SAFE_INTEGER) {
      groups.push({ primes, product: BigInt(product) });
      [primes, product] = [[], 1];
    }
    primes.push(prime);
    product *= prime;
  }
  return (value) =>
    groups.some((group) => {
      const remainder = Number(value % group.product);
      return group.primes.some((prime) => remainder % prime === 0);
    });
}

/**
 * Marks each k below `count` for which n = start + k * step has a factor among `primes`, which are below 2^26. With
 * `alsoDoubled`, it also marks each k for which 2n + 1 has such a factor.
 */
export function sieveProgression(
  primes: Int32Array,
  start: bigint,
  step: bigint,
  count: number,
  { alsoDoubled = false } = {},
): Uint8Array {
  const composite = new Uint8Array(count);
  const mark = (prime: number, first: number, stride: number): void => {
    const inverse = smallInverse(stride % prime, prime);
    if (inverse === 0) return;
    const toZero = prime - (first % prime);
    for (let k = (toZero * inverse) % prime; k < count; k += prime) composite[k] = 1;
    if (alsoDoubled) for (let k = ((toZero + (prime >> 1)) * inverse) % prime; k < count; k += prime) composite[k] = 1;
  };
  // Reducing modulo the product of two primes halves the number of BigInt divisions.
  for (let i = 0; i < primes.length; i += 2) {
    const a = primes[i] ?? 3;
    const b = primes[i + 1] ?? 3;
    const pair = BigInt(a * b);
    const first = Number(start % pair);
    const stride = Number(step % pair);
    mark(a, first, stride);
    mark(b, first, stride);
  }
  return composite;
}

/** Returns the inverse of `value` modulo `prime`, or zero if `value` is zero. */
function smallInverse(value: number, prime: number): number {
  let r = prime | 0;
  let nextR = value | 0;
  let t = 0;
  let nextT = 1;
  while (nextR !== 0) {
    const quotient = (r / nextR) | 0;
    const remainder = r - quotient * nextR;
    const coefficient = t - quotient * nextT;
    r = nextR;
    nextR = remainder;
    t = nextT;
    nextT = coefficient;
  }
  return t < 0 ? t + prime : t;
}
