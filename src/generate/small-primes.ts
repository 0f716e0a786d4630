/** Small primes, and the remainders of a large number by them. */

/** The odd primes below `bound`, by the sieve of Eratosthenes. */
export function oddPrimesBelow(bound: number): number[] {
  const composite = new Uint8Array(bound >> 1);
  const primes: number[] = [];
  for (let n = 3; n < bound; n += 2) {
    if (composite[n >> 1]) continue;
    primes.push(n);
    for (let multiple = n * n; multiple < bound; multiple += 2 * n) composite[multiple >> 1] = 1;
  }
  return primes;
}

export interface PrimeGroup {
  readonly primes: readonly number[];
  readonly product: bigint;
}

/** Groups whose product a double holds exactly, so that one long division serves a whole group. */
export function groupPrimes(primes: readonly number[]): PrimeGroup[] {
  const groups: PrimeGroup[] = [];
  let [members, product]: [number[], number] = [[], 1];
  for (const prime of [...primes, Infinity]) {
    if (product * prime > Number.MAX_SAFE_INTEGER) {
      groups.push({ primes: members, product: BigInt(product) });
      [members, product] = [[], 1];
    }
    members.push(prime);
    product *= prime;
  }
  return groups;
}

export function hasFactorIn(groups: readonly PrimeGroup[], value: bigint): boolean {
  return groups.some(({ primes, product }) => {
    const remainder = Number(value % product);
    return primes.some((prime) => remainder % prime === 0);
  });
}

/** Marks each k below `count` for which start + k * step has a factor in `groups`. */
export function sieveProgression(
  groups: readonly PrimeGroup[],
  start: bigint,
  step: bigint,
  count: number,
): Uint8Array {
  const composite = new Uint8Array(count);
  for (const { primes, product } of groups) {
    const [first, stride] = [Number(start % product), Number(step % product)];
    for (const prime of primes) {
      const inverse = smallInverse(stride % prime, prime);
      if (inverse === 0) continue;
      for (let k = ((prime - (first % prime)) * inverse) % prime; k < count; k += prime) composite[k] = 1;
    }
  }
  return composite;
}

/** Zero for zero. */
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
