/** Apart from the operation, so that the command line can offer them without loading the store. */
import Type from 'typebox';
import { formatsFor } from '../../core/formats/write/index.js';
import { FIGURE_FORMATS, type FigureFormat } from '../files/figures.js';
import { fields, oneOf } from './fields.js';

export const FIGURES = Object.keys(FIGURE_FORMATS) as FigureFormat[];

export const DOWNLOAD_ARCHIVE = fields({
  format: Type.Optional(
    oneOf(formatsFor('matrix'), { description: 'For each artifact that can be written so. CSV by default.' }),
  ),
  figures: oneOf([...FIGURES, 'none'], { default: 'svg', description: 'The format of the figures.' }),
});
