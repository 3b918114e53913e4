/** The JSON Schema keywords that our schemas use. */
export interface Keywords {
  type?: string;
  description?: string;
  default?: unknown;
  const?: unknown;
  enum?: readonly unknown[];
  anyOf?: Keywords[];
  minimum?: number;
  maximum?: number;
  exclusiveMinimum?: number;
  exclusiveMaximum?: number;
  maxLength?: number;
  pattern?: string;
  items?: Keywords;
  minItems?: number;
  maxItems?: number;
  properties?: Record<string, Keywords>;
  required?: readonly string[];
}
