import { render } from 'preact';
import { startRouter } from '../shell/router.ts';
import { App } from './app.tsx';
import { applyBrand } from './brand.tsx';
import { startLink } from './link.ts';
import './portal.css';

startLink();
startRouter();
applyBrand();
render(<App />, document.body.appendChild(document.createElement('div')));
