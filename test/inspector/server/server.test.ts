import { request } from 'node:http';
import { expect, it, vi } from 'vitest';
import { fileWith } from '../../files/scratch.js';
import { lockloom, start } from '../../support/command.js';
import { HOSTILE, HOSTILE_TRACE, serve } from '../runs.js';

/** Unlike `fetch`, this sends the path and the headers as they are. */
function get(url, path, headers = {}, method = 'GET') {
  return new Promise((resolve, reject) => {
    request(url, { path, headers, method }, async (response) => {
      resolve({ status: response.statusCode, headers: response.headers, body: (await response.toArray()).join('') });
    })
      .on('error', reject)
      .end();
  });
}

it('serves its page on loopback, with a policy that keeps it from loading anything else', async () => {
  const url = await serve();
  expect(new URL(url).hostname).toBe('127.0.0.1');
  const { headers, body } = await get(url, '/', { host: 'localhost:8000' });
  expect(headers['content-security-policy']).toContain("default-src 'self'");
  const assets = [...body.matchAll(/(?:src|href)="\.([^"]+)"/g)].map(([, path]) => path);
  expect(assets).toHaveLength(3);
  for (const path of assets) expect((await get(url, path)).status).toBe(200);
});

it('refuses a foreign Host or Origin, and any method that could write', async () => {
  const url = await serve();
  const foreign = [
    { host: 'other.example' },
    { host: '127.0.0.1.other.example' },
    { origin: 'http://other.example' },
    { origin: 'http://127.0.0.1:1' },
    { origin: 'null' },
  ];
  for (const path of ['/', '/api/outline', '/api/frame?cycle=1']) {
    for (const headers of foreign) expect((await get(url, path, headers)).status).toBe(403);
    expect((await get(url, path, { origin: new URL(url).origin })).status).toBe(200);
    expect((await get(url, path, {}, 'POST')).status).toBe(405);
  }
  expect((await get(url, '/api/frame?cycle=1', { 'sec-fetch-site': 'cross-site' })).status).toBe(403);
});

it('serves nothing outside its bundle', async () => {
  const url = await serve();
  const paths = [
    '/../server.js',
    '/%2e%2e/server.js',
    '/..%2f..%2f..%2fpackage.json',
    '/..\\server.js',
    '/server.js',
    '/__proto__',
    '/api/constructor',
  ];
  for (const path of paths) expect(await get(url, path)).toMatchObject({ status: 404, body: 'Not found.' });
});

it('says in plain text what is wrong with a question', async () => {
  const url = await serve();
  const faults = {
    'frame?cycle=-1': 'cycle must be a whole number',
    'frame?cycle=1&actor=<b>': 'no actor "<b>"',
    'outline?run=nothing': 'The scenarios are: pipeline',
    [`outline?run=${encodeURIComponent('own?trace=other.csv')}`]: 'trace cannot be set on the page',
    [`outline?run=${encodeURIComponent('ycsb?machines=other.ts')}`]: 'machines cannot be set on the page',
    [`outline?run=${encodeURIComponent('deadlock?design=1A1T')}`]: 'need 2 agents',
    [`outline?run=${encodeURIComponent(`typed?typed=${'€'.repeat(10_001)}`)}`]: 'may have 10,000 characters',
    'mark?kind=nap&direction=next&cycle=0': 'kind must be one of',
    'timeline?from=5&cycle=1&to=9': 'between from and to',
    'story?agent=9&slot=0&begin=1': 'No transaction began',
  };
  for (const [question, message] of Object.entries(faults)) {
    const { status, headers, body } = await get(url, `/api/${question}`);
    expect([status, headers['content-type']]).toEqual([400, 'text/plain; charset=utf-8']);
    expect(body).toContain(message);
  }
});

it("passes a trace's names on as data, with direction marks spelt out", async () => {
  const url = await serve({ design: '1C1L-2A1T', trace: [fileWith(HOSTILE_TRACE)] });
  const { headers, body } = await get(url, '/api/timeline?from=0&cycle=0&to=100000');
  expect(headers).toMatchObject({ 'content-type': 'application/json', 'x-content-type-options': 'nosniff' });
  expect(JSON.parse(body).bars.map(({ txn }) => txn.id)).toEqual([HOSTILE.id, 'second\\u202e']);
});

it('prints its URL, and ends on Ctrl-C', async () => {
  const { child, output, ended } = start(['inspect', '1C1L-1A2T', '--no-open', '--scenario', 'deadlock']);
  await vi.waitUntil(() => output.stdout.endsWith('\n'), { timeout: 60_000 });
  expect(output.stdout).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/#run=deadlock\n$/);
  expect(JSON.parse((await get(output.stdout.trim(), '/api/outline')).body).design).toBe('1C1L-1A2T');
  child.kill('SIGINT');
  expect(await ended).toMatchObject({ status: 130, stderr: expect.stringContaining('has its own settings') });
});

it('refuses an unknown scenario, a faulty trace and a port in use before it serves anything', async () => {
  const faults = [
    [['--scenario', 'nap'], 'There is no scenario "nap"'],
    [['--trace', fileWith('txn,lock,mode\n1,2,X\n2,3,Q\n')], '"Q"'],
    [['--txns', '1', '--port', new URL(await serve()).port], 'is in use'],
  ];
  for (const [args, message] of faults) {
    expect(await lockloom(['inspect', '--no-open', ...args])).toEqual({
      status: 2,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
  }
});
