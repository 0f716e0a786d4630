/** A helper thread of the prime search. The build bundles this file into the string WORKER_SOURCE. */
import { parentPort, receiveMessageOnPort, type MessagePort } from 'node:worker_threads';
import { attempts, type WorkerRequest, type WorkerResult } from './jobs.ts';

/** Returns the next order. The thread works until it is terminated. */
function work(port: MessagePort, { id, job }: WorkerRequest): WorkerRequest {
  for (const search = attempts(job); ;) {
    const next = receiveMessageOnPort(port);
    if (next) return next.message as WorkerRequest;
    port.postMessage({ id, prime: search.next().value } satisfies WorkerResult);
  }
}

const port = parentPort;
port?.once('message', (first: WorkerRequest) => {
  for (let order = first; ;) order = work(port, order);
});
