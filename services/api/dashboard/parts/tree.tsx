/** A topic tree, whose nodes are fetched as they are opened. */
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { useLoaded } from '../hooks.js';
import { client, type TreeNode, take } from '../service.js';
import { formatCount } from '../wording.js';
import { Pending } from './notices.js';

function termsOf({ top_terms, top_features }: TreeNode): string[] {
  const terms = (top_terms ?? top_features ?? []) as (string | { feature: string })[];
  return terms.slice(0, 8).map((term) => (typeof term === 'string' ? term : term.feature));
}

function Branch({ id, node }: { id: string; node: TreeNode }): JSX.Element {
  const [isOpen, setOpen] = useState(node.depth < 2);
  const heading = (
    <>
      <b>{node.node_name}</b> <span class="muted">{formatCount(node.num_samples)} samples</span>
      {termsOf(node).map((term) => (
        <span key={term} class="chip">
          {term}
        </span>
      ))}
    </>
  );
  if (node.leaf) return <li class="leaf">{heading}</li>;
  return (
    <li>
      <details open={isOpen} onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
        <summary>{heading}</summary>
        {isOpen && <Tree id={id} parent={node.node_name} />}
      </details>
    </li>
  );
}

export function Tree({ id, parent = 'root' }: { id: string; parent?: string }): JSX.Element {
  const { value: nodes, error } = useLoaded(() => take(client.listTreeChildren(id, parent)), [id, parent]);
  if (!nodes) return <Pending error={error} />;
  if (nodes.length === 0) return <p class="muted">The root was not split.</p>;
  return (
    <ul class="tree">
      {nodes.map((node) => (
        <Branch key={node.node_name} id={id} node={node} />
      ))}
    </ul>
  );
}
