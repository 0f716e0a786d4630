/** A worker thread of the prime search. The build bundles this file into the string WORKER_SOURCE. */
import { parentPort, receiveMessageOnPort, type MessagePort } from 'node:worker_threads';
import { primeAttempts, type WorkerRequest, type WorkerResult } from './jobs.ts';

/** Works on a request until the next one arrives, and returns that one. The thread runs until it is terminated. */
function work(port: MessagePort, { id, job }: WorkerRequest): WorkerRequest {
  for (const search = primeAttempts(job); ;) {
    const next = receiveMessageOnPort(port);
    if (next) return next.message as WorkerRequest;
    port.postMessage({ id, prime: search.next().value } satisfies WorkerResult);
  }
}

const port = parentPort;
port?.once('message', (first: WorkerRequest) => {
  for (let request = first; ;) request = work(port, request);
});
