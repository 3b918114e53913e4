import { quote } from '../../wording.js';
import { unreadable } from '../refusals.js';
import type { Fields, Node } from './parser.js';

export const isFields = (node: Node | undefined): node is Fields => node instanceof Map;
export const isText = (node: Node | undefined): node is string => typeof node === 'string';

export function fieldOf(node: Node, name: string): Node | undefined {
  return isFields(node) ? node.get(name) : undefined;
}

export function listAt(fields: Fields, name: string, fallback?: Node[]): Node[] {
  const node = fields.get(name) ?? fallback;
  if (!Array.isArray(node)) throw wrongNode(name, 'a list', node);
  return node;
}

export function wrongNode(where: string, expected: string, node: Node | undefined): Error {
  const found = Array.isArray(node) ? `a list of ${node.length}` : isFields(node) ? 'an object' : quote(node);
  return unreadable(`${where} must be ${expected}; found ${found}.`);
}
