/** A helper thread of the prime search. The build bundles this file into the string WORKER_SOURCE. */
import { parentPort, receiveMessageOnPort, type MessagePort } from 'node:worker_threads';
import type { Order, Report } from './messages.ts';
import { provenPrimeAttempts } from './proven-primes.ts';

/** Returns the next order. The thread works until it is terminated. */
function work(port: MessagePort, { id, job }: Order): Order {
  for (const search = provenPrimeAttempts(job); ;) {
    const next = receiveMessageOnPort(port);
    if (next) return next.message as Order;
    port.postMessage({ id, prime: search.next().value } satisfies Report);
  }
}

const port = parentPort;
port?.once('message', (first: Order) => {
  for (let order = first; ;) order = work(port, order);
});
