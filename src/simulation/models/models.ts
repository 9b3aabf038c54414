import type { Case } from '../case/case.js';
import { acoustics } from './acoustics/model.js';
import { euler } from './euler/model.js';
import type { Model } from './model.js';
import { navierStokes } from './navier-stokes/model.js';
import { rans } from './rans/model.js';

/** By the value of the key `equations`. */
export const MODELS: Record<string, Model> = { euler, 'navier-stokes': navierStokes, rans, acoustics };

export const modelOf = ({ settings }: Pick<Case, 'settings'>): Model => MODELS[settings.equations];
