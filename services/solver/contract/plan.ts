/** Checks a request against its spec from summaries alone. The API does so before queueing, the worker before running. */
import type { Precision } from '../../core/data/matrix.js';
import type { NumbersSummary, Summary } from '../../core/data/summary.js';
import type { Json } from '../../core/data/value.js';
import { invalidInput, invalidParameter } from '../../core/errors.js';
import { conform } from '../../core/schema.js';
import { listSome } from '../../core/wording.js';
import { bindInputs, SUMMARIES } from './bind.js';
import type { Given, InputSpec, Model } from './inputs.js';
import { param } from './params.js';
import type { MethodSpec } from './spec.js';

export interface Plan {
  params: Record<string, Json>;
  precision: Precision;
  memoryBytes: number;
}

/** The check that needs no inputs: all there is to do while an input is the output of an unfinished run. */
export function conformParams(spec: MethodSpec, params: unknown): Record<string, Json> {
  return conform(param.group(spec.params), params ?? {}, 'params', 'invalid_parameter') as Record<string, Json>;
}

export function planRun(
  spec: MethodSpec,
  given: Given<Summary>,
  givenParams: unknown,
  asked?: Precision,
  memoryLimit?: number,
): Plan {
  const params = conformParams(spec, givenParams);
  const inputs = bindInputs(spec, given, SUMMARIES);
  for (const [name, declared] of Object.entries(spec.inputs)) {
    for (const [i, input] of [inputs[name] ?? []].flat().entries()) {
      const field = declared.list ? `inputs.${name}[${i}]` : `inputs.${name}`;
      if (input.kind === 'matrix' || input.kind === 'graph') checkNumbers(field, declared, input);
    }
  }
  const precision = choosePrecision(spec, Object.values(inputs).flat(), asked);
  const request = { inputs, params, precision, memoryLimit } as Parameters<MethodSpec['memory']>[0];
  Object.assign(params, spec.resolve?.(request));
  return { params, precision, memoryBytes: Math.ceil(spec.memory(request)) };
}

function checkNumbers(field: string, declared: InputSpec, summary: NumbersSummary): void {
  const { shape, firstInfinite, firstMissing } = summary;
  const { axes = declared.kind === 'any' ? [shape.length] : [2] } = declared;
  if (!axes.includes(shape.length)) {
    throw invalidInput(`${field} must have ${axes.join(' or ')} axes; found the shape ${shape.join(' x ')}.`);
  }
  if (shape.includes(0)) throw invalidInput(`${field} is empty: its shape is ${shape.join(' x ')}.`);
  if (firstInfinite) {
    throw invalidInput(
      `${field} holds ${firstInfinite.value} at ${firstInfinite.where}. Replace it by a finite number.`,
    );
  }
  if (firstMissing && !declared.missing && declared.kind !== 'any') {
    throw invalidInput(
      `${field} has a missing value at ${firstMissing.where} (${summary.missing} in all), ` +
        'which this input does not accept. Fill them in, or drop those rows or columns.',
    );
  }
  if (declared.nonNegative) refuseNegative(field, summary);
}

export function refuseNegative(field: string, { firstNegative }: NumbersSummary): void {
  if (firstNegative) {
    throw invalidInput(
      `${field} must be non-negative; found ${firstNegative.value} at ${firstNegative.where}. ` +
        'Clip or shift negative values first, as the method "prepare" does.',
    );
  }
}

function choosePrecision(spec: MethodSpec, inputs: (Summary | Model<Summary>)[], asked?: Precision): Precision {
  const offered = spec.precisions ?? ['float32', 'float64'];
  if (asked && !offered.includes(asked)) {
    throw invalidParameter(`precision must be ${listSome(offered)} for ${spec.name}; found "${asked}".`);
  }
  const main = inputs.find((input) => input.kind === 'matrix' || input.kind === 'graph') as NumbersSummary | undefined;
  const natural = asked ?? main?.precision ?? 'float64';
  return offered.includes(natural) ? natural : offered[0];
}
