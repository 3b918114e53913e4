import { expect, test } from 'vitest';
import { reference } from '../../support/reference.js';
import { downloaded } from '../../support/service-grpc.js';
import { until } from '../../support/service-process.js';
import { probe } from './samples.js';

export function testTrees(service) {
  const quick = { n_perturbs: 2, n_iters: 30 };
  const nodesOf = (id) => `/v1/runs/${id}/tree/nodes`;
  const refusal = async (path) => {
    const { status, detail } = (await service.send('GET', path)).body;
    return `${status} ${detail}`;
  };

  async function request(params) {
    const body = JSON.stringify(reference('hnmfk', 'tree_replay').inputs.X);
    const dataset = await service.upload(body, { filename: 'x.json' });
    return { method: 'hnmfk', inputs: { X: dataset.id }, params: { k2: true, depth: 2, ...params }, seed: 1 };
  }

  test('a finished tree is walked alike over REST and gRPC', async () => {
    const { id } = await service.run(await request({ nmfk_params: [quick] }));
    const [base, { trees }] = [nodesOf(id), service.grpc];
    const { nodes } = (await service.get(`/v1/runs/${id}/artifacts/tree`)).content;
    const first = await service.get(`${base}?page_size=3`);
    const rest = await service.get(`${base}?page_token=${first.next_page_token}`);
    expect([first.items.length, rest.next_page_token, rest.complete]).toEqual([3, null, true]);
    expect([...first.items, ...rest.items]).toMatchObject(nodes);

    const root = await service.get(`${base}/root`);
    const child = await service.get(`${base}/root/children/1`);
    expect(child).toMatchObject({ node_name: 'root_1', factors: ['W', 'H', 'component'] });
    expect(await service.get(`${base}/root_1/parent`)).toEqual(root);
    expect((await service.get(`${base}/root/children`)).items[1]).toEqual(child);
    const H = await service.get(`${base}/root_1/factors/H`);
    expect(H.shape).toEqual([2, child.num_samples]);
    expect(H).toEqual(await service.get(`/v1/runs/${id}/artifacts/factors?part=root_1/H`));

    const flat = ({ details, ...common }) => ({
      ...common,
      ...details,
      parent_node_name: common.parent_node_name ?? null,
    });
    expect((await trees.listNodes({ id, page_token: first.next_page_token })).items.map(flat)).toEqual(rest.items);
    expect(flat((await trees.getNode({ id, node: 'root' })).node)).toEqual(root);
    expect(flat((await trees.getParent({ id, node: 'root_1' })).node)).toEqual(root);
    expect(flat((await trees.getChild({ id, node: 'root', position: 1 })).node)).toEqual(child);
    expect(flat((await trees.listChildren({ id, node: 'root' })).items[1])).toEqual(child);
    expect(JSON.parse(await downloaded(trees.downloadFactor({ id, node: 'root_1', name: 'H' })))).toEqual(H);

    expect(await refusal(`${base}/root/parent`)).toMatch(/^404 .* no parent/);
    expect(await refusal(`${base}/root/children/2`)).toMatch(/^404 .* has 2 children/);
    expect(await refusal(`${base}/root/children/-1`)).toMatch(/^400 position must be/);
    expect(await refusal(`${base}/rot`)).toMatch(/^404 .* Did you mean "root"/);
    expect(await refusal(`${base}/root/factors/Z`)).toMatch(/^404 .* It has "W", "H"/);
    expect(await refusal(`${base}/root_1/children?page_token=${first.next_page_token}`)).toMatch(/^400 page_token/);
    await expect(trees.getChild({ id, node: 'root', position: -1 })).rejects.toThrow(/position must be/);
    expect(await refusal(nodesOf((await service.run(probe({}))).id))).toMatch(/^404 .* has no tree/);
  });

  test('the tree of hiernmf2 is served in post-order too', async () => {
    const { id } = await service.run((await service.get('/v1/methods/hiernmf2')).example);
    const { items } = await service.get(nodesOf(id));
    expect([items[0].leaf, items.at(-1).node_name]).toEqual([true, 'root']);
    expect((await service.get(`${nodesOf(id)}/root/factors/H`)).shape).toEqual([2, items.at(-1).num_samples]);
  });

  test('finished nodes are served while deeper ones are fitted', async () => {
    const { id } = await service.start(await request({ nmfk_params: [quick, quick, { n_iters: 1e9 }] }));
    const base = nodesOf(id);
    const page = await until(async () => {
      const found = (await service.send('GET', base)).body;
      return found.items?.length === 3 && found;
    });
    expect([page.items.map(({ node_name }) => node_name), page.complete]).toEqual([
      ['root_0', 'root_1', 'root'],
      false,
    ]);
    expect((await service.get(`${base}/root/factors/W`)).shape).toEqual([24, 2]);
    const [unfinished] = page.items.flatMap(({ child_node_names }) => child_node_names);
    expect(await refusal(`${base}/${unfinished}`)).toMatch(/^409 .* not finished yet/);
    await service.send('POST', `/v1/runs/${id}/cancel`);
    expect(await refusal(base)).toMatch(/^409 .* was cancelled/);
  });
}
