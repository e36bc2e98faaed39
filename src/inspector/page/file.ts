import type { FileScripts } from '../api.js';

const carried = document.getElementById('scripts')?.textContent;
/** Absent where the page is served. */
const scripts: FileScripts | undefined = carried ? JSON.parse(carried) : undefined;
/** The file as it was opened, before anything was drawn. */
const pristine = scripts && document.documentElement.cloneNode(true);

export const isOneFile = scripts !== undefined;

export const openingAddress = document.querySelector<HTMLMetaElement>('meta[name=opening]')?.content ?? '';
export const licences = document.querySelector<HTMLTemplateElement>('#licences')?.content.textContent;

export function workerUrl(name: keyof FileScripts): string | undefined {
  const script = scripts?.[name];
  return script && URL.createObjectURL(new Blob([script], { type: 'text/javascript' }));
}

export const ownMarkup = (): string => `<!doctype html>\n${(pristine as HTMLElement).outerHTML}`;

/** Hands the browser a file that opens at this address. */
export function download(markup: string, name: string, address: string): void {
  const opening = `<meta name="opening" content="${address.replaceAll('&', '&amp;')}">`;
  const blob = new Blob([markup.replace(/<meta name="opening"[^>]*>/, () => opening)], { type: 'text/html' });
  Object.assign(document.createElement('a'), { href: URL.createObjectURL(blob), download: name }).click();
}
