import { render, type VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { Icon } from './components/icon';
import { KeyDialog } from './components/key-dialog';
import { type Link, Tabs } from './components/page';
import { viewAt } from './routes';
import { address, followLinks } from './state/address';
import { keyPrompt } from './state/key';
import { useStore } from './state/store';
import { followTheme, switchTheme, theme } from './state/theme';

const sections: Link[] = [
  ['Predict', '/'],
  ['Datasets', '/datasets'],
  ['Train', '/train'],
  ['Models', '/models'],
  ['Jobs', '/jobs'],
  ['Events', '/events'],
];

function Masthead(): VNode {
  const dark = useStore(theme) === 'dark';
  const themeLabel = `Switch to the ${dark ? 'light' : 'dark'} theme`;
  return (
    <header class="masthead">
      <div>
        <a class="brand" href="/">
          <img src="/assets/icon.svg" width="28" height="28" alt="" />
          tipjar
        </a>
        <Tabs label="Sections" links={sections} />
        <div class="tools">
          <a class="button quiet" href="/docs" target="_blank">
            API
          </a>
          <button
            class="button quiet"
            aria-label="Set the API key"
            title="Set the API key"
            onClick={() => keyPrompt.set('asked')}
          >
            <Icon name="key" />
          </button>
          <button class="button quiet" aria-label={themeLabel} title={themeLabel} onClick={switchTheme}>
            <Icon name={dark ? 'sun' : 'moon'} />
          </button>
        </div>
      </div>
    </header>
  );
}

function Console(): VNode {
  const { pathname } = useStore(address);
  const prompt = useStore(keyPrompt);
  const main = useRef<HTMLElement>(null);
  const shown = useRef(pathname);
  // A new view starts at its top, for the eye and for the keyboard, as a new page would.
  useEffect(() => {
    if (shown.current === pathname) return;
    shown.current = pathname;
    scrollTo(0, 0);
    if (!main.current?.contains(document.activeElement)) main.current?.focus({ preventScroll: true });
  }, [pathname]);
  return (
    <>
      <a class="skip" href="#main">
        Skip to the content
      </a>
      <Masthead />
      <main id="main" tabIndex={-1} ref={main}>
        {viewAt(pathname)}
      </main>
      {prompt !== 'closed' && <KeyDialog refused={prompt === 'refused'} />}
    </>
  );
}

followTheme();
followLinks();
render(<Console />, document.getElementById('console')!);
