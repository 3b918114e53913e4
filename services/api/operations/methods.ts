import { CATALOG, findMethod, param } from '../../solver/catalog.js';
import { exampleRequest } from './examples.js';
import type { Page } from './paging.js';
import { type MethodView, PRECISIONS } from './resources.js';
import { inputsSchema } from './run-request.js';

export function getMethod(name: string): MethodView {
  const { spec } = findMethod(name);
  const { summary, description, artifacts, metrics, figures, precisions = PRECISIONS } = spec;
  const inputs = Object.entries(spec.inputs).map(
    ([input, { kind, description, optional = false, list = false, models }]) => ({
      name: input,
      kind,
      description,
      optional,
      list,
      models: models && Object.keys(models),
    }),
  );
  return {
    name,
    summary,
    description,
    inputs,
    inputs_schema: inputsSchema(spec),
    params_schema: param.group(spec.params),
    artifacts,
    metrics,
    figures,
    precisions: [...precisions],
    example: exampleRequest(name),
  };
}

export function listMethods(): Page<MethodView> {
  return { items: CATALOG.map(({ spec }) => getMethod(spec.name)), next_page_token: null };
}
