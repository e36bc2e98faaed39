import { render } from 'preact';
import { messageOf } from '../../protocol/errors.js';
import { OWN_RUN } from '../api.js';
import { readAddress } from './address.js';
import { App } from './app.js';
import { Viewer } from './viewer.js';
import './styles/font.css';
import './styles/base.css';
import './styles/layout.css';
import './styles/architecture.css';
import './styles/network.css';
import './styles/timeline.css';
import './styles/lock-tables.css';
import './styles/actor.css';
import './styles/transaction.css';
import './styles/run.css';

let openings = 0;

async function open(): Promise<void> {
  const opening = ++openings;
  delete document.documentElement.dataset.digest;
  const page = await Viewer.open(readAddress()).then(
    (viewer) => <App key={opening} viewer={viewer} />,
    (error) => (
      <p class="empty" role="alert">
        {messageOf(error)} <a href={`#run=${OWN_RUN}`}>Start again</a>
      </p>
    ),
  );
  if (opening !== openings) return;
  const focused = document.activeElement?.id;
  render(page, document.body);
  if (focused) document.getElementById(focused)?.focus();
}

await Promise.allSettled([...document.fonts].map((font) => font.load()));
addEventListener('hashchange', open);
await open();
