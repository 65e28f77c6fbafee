import { render } from 'preact';
import { startStoredKey } from './api/key.ts';
import { App } from './app.tsx';
import { startRouter } from './shell/router.ts';
import { startTheme } from './shell/theme.ts';
import './styles/index.css';

startStoredKey();
startTheme();
startRouter();
render(<App />, document.body.appendChild(document.createElement('div')));
