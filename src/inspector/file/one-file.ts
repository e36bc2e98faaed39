import { createHash } from 'node:crypto';
import type { EngineName } from '../../actors/engines/engine.js';
import { recordOf, sourceOf } from '../../emulation/machines/load.js';
import { Html, html } from '../../explore/html/markup.js';
import { InputError } from '../../protocol/errors.js';
import type { FileScripts } from '../api.js';
import { fileName } from '../names.js';
import type { RepeatableRun } from '../replay/repeatable-run.js';
import { type Asset, readBundle } from '../server/bundle.js';
import { carry } from './carried-trace.js';
import type { CarriedRun } from './worker.js';
import { workerScript } from './worker-script.js';

export type FileRun = Pick<RepeatableRun, 'settings' | 'source' | 'machines'>;

const dataUrl = ({ type, body }: Asset): string => `data:${type};base64,${Buffer.from(body).toString('base64')}`;
const hashOf = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

/** Nothing in a script's strings may end its element, or keep it from ending. */
const inScript = (text: string): string => text.replace(/<(?=\/script|!--)/gi, '\\u003c');

/** The file is for other people, so it names no folder of this machine. */
async function carriedRun({ settings, source, machines }: FileRun, engine: EngineName): Promise<CarriedRun> {
  const trace = source.builtIn ? undefined : await carry(settings, source);
  const path = settings.machines && fileName(settings.machines);
  return {
    settings: { ...settings, trace: settings.trace.map(fileName), machines: path },
    engine,
    trace,
    module: machines && { ...recordOf(machines), path: path ?? undefined },
  };
}

/** The page, the emulator and one run as one HTML file. `opening` is the part of an address after its `#`. */
export async function oneFile(run: FileRun, engine: EngineName, opening = ''): Promise<string> {
  const source = sourceOf(run.machines);
  if (run.machines && !source) throw new InputError('Only machines that come from a module can go into a file.');
  const worker = await workerScript(await carriedRun(run, engine), source);
  const bundle = readBundle();
  const asset = (path: string): Asset => bundle.get(path) as Asset;
  const textOf = (pattern: RegExp): string =>
    String(asset([...bundle.keys()].find((it) => pattern.test(it)) ?? '').body);
  const script = inScript(textOf(/^\/index.*\.js$/));
  const style = textOf(/\.css$/).replace(/url\(\.([^)]+)\)/g, (_, path) => `url(${dataUrl(asset(path))})`);
  const scripts: FileScripts = { emulator: worker.script, layout: textOf(/^\/elk-worker/) };
  const licences = [...worker.licences, textOf(/^\/licenses/), `## Arimo\n\n${textOf(/^\/font-license/)}`];
  const policy = [
    "default-src 'none'",
    // The compiled engine makes its functions from text.
    `script-src ${hashOf(script)} 'unsafe-eval'`,
    `style-src ${hashOf(style)}`,
    'worker-src blob:',
    'font-src data:',
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
  ];
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy.join('; ')}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="opening" content="${opening}">
<title>lockloom inspector</title>
<link rel="icon" href="${dataUrl(asset('/icon.svg'))}">
<template id="licences">${licences.join('\n\n')}</template>
<style>${new Html(style)}</style>
<script type="application/json" id="scripts">${new Html(inScript(JSON.stringify(scripts)))}</script>
<script type="module">${new Html(script)}</script>
</head>
<body><noscript>The inspector needs JavaScript.</noscript></body>
</html>
`.markup;
}
