import { createHash } from 'node:crypto';

const STYLE = `
  :root { color-scheme: light dark; }
  body { margin: 0; height: 100vh; display: flex; flex-direction: column; font: 14px system-ui, sans-serif; }
  header { display: flex; gap: 1em; align-items: center; padding: 0.5em 1em; border-bottom: 1px solid GrayText; }
  button { min-width: 6em; font: inherit; }
  iframe { flex: 1; border: 0; }
`;

/** The socket opens only when the framed page says that it listens, so that no transition is lost or piles up. */
const SCRIPT = `
  const [frame, pause, note] = ['iframe', 'button', 'output'].map((name) => document.querySelector(name));
  let socket;

  function connect(inspector) {
    if (socket) {
      socket.onclose = socket.onmessage = null;
      socket.close();
    }
    socket = new WebSocket('ws://' + location.host + '/');
    socket.onopen = () => Object.assign(pause, { disabled: false, textContent: 'Pause' });
    socket.onmessage = ({ data }) => {
      const message = JSON.parse(data);
      if (message.event) note.textContent = 'Cycle ' + message.event.cycle.toLocaleString('en-US');
      frame.contentWindow.postMessage(message, inspector);
    };
    socket.onclose = ({ reason }) => {
      pause.disabled = true;
      note.textContent = reason || 'lockloom has stopped.';
    };
  }

  addEventListener('message', ({ source, origin, data }) => {
    if (source === frame.contentWindow && data?.type === '@statelyai.connected') connect(origin);
  });
  pause.onclick = () => {
    const pausing = pause.textContent === 'Pause';
    socket.send(pausing ? 'pause' : 'resume');
    pause.textContent = pausing ? 'Resume' : 'Pause';
  };
  frame.src = frame.dataset.src;
`;

const hashOf = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

/** The page that frames the hosted inspector and hands it each message, as the package's own server does. */
export function bridgePage(inspector: URL): { html: string; policy: string } {
  const html = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<title>lockloom in the Stately Inspector</title>
<link rel="icon" href="data:,">
<style>${STYLE}</style>
<header>
  <strong>lockloom</strong>
  <button disabled>Pause</button>
  <output aria-live="off">Waiting for ${inspector.host}. If it is out of reach, use lockloom inspect without --stately.</output>
</header>
<iframe title="Stately Inspector" data-src="${inspector.href}"></iframe>
<script>${SCRIPT}</script>
</html>
`;
  const policy = [
    "default-src 'none'",
    `script-src ${hashOf(SCRIPT)}`,
    `style-src ${hashOf(STYLE)}`,
    'img-src data:',
    'connect-src ws:',
    // Any secure site, since the hosted page may redirect.
    `frame-src https: ${inspector.origin}`,
    "frame-ancestors 'none'",
  ];
  return { html, policy: policy.join('; ') };
}
