import { writeFileSync } from 'node:fs';
import { REFERENCE_FILE, renderReference } from './render.js';

writeFileSync(REFERENCE_FILE, renderReference());
