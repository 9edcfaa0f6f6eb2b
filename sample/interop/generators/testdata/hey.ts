// Calls every operation of Kinds through hey-api's client.
import assert from "node:assert/strict";
import { client } from "./api/client.gen.js";
import { urlSearchParamsBodySerializer } from "./api/client/index.js";
import * as api from "./api/index.js";

client.setConfig({ baseUrl: process.env.SERVER });
const strictly = { throwOnError: true } as const;

const flat = {
  name: "Zoë & co", email: "zoe@example.com", site: "https://example.com/a?b=c", size: "m", count: 2,
  big: "9007199254740993", wait: 90e9, at: "2030-01-02T03:04:05Z", ratio: 0.25, on: true, tags: ["a", "b c"],
  priority: 2, color: "green", limit: 0,
} satisfies api.FlatInput;
const want = { ...flat, page: 1 };
const asForm = { ...urlSearchParamsBodySerializer, headers: { "Content-Type": "application/x-www-form-urlencoded" } };
assert.deepEqual((await api.kindsFlat({ body: flat, ...strictly })).data, want);
assert.deepEqual((await api.kindsFlat({ body: flat, ...asForm, ...strictly })).data, want);
assert.deepEqual((await api.kindsFlatGet({ query: flat, ...strictly })).data, want);

// A result goes back as it came, but for each Flat: the rule of its size narrows the type of requests alone.
const { data: sample } = await api.kindsSample(strictly);
const { flat: _, children, ...plain } = sample;
const passedBack: api.DeepInput = { ...plain, flat, children: children as api.DeepInput[] };
assert.deepEqual((await api.kindsDeep({ body: passedBack, ...strictly })).data, sample);
const unset: api.Priority = 0;
assert.equal((await api.kindsBlank(strictly)).data.level, unset);

assert.deepEqual((await api.kindsFind({ path: { id: 1 }, ...strictly })).data, want);
assert.equal((await api.kindsFind({ path: { id: 2 }, ...strictly })).data, null);
assert.equal((await api.kindsFind({ path: { id: 3 } })).error?.code, "not_found");
await api.kindsForget({ path: { id: 1 }, ...strictly });

await api.kindsUpload({ body: { title: "t", file: new Blob(["hello"]) }, ...strictly });
assert.equal((await api.kindsDownload(strictly)).data, "hello");
const radii = [];
for await (const circle of (await api.kindsWatch({ headers: { Accept: "text/event-stream" }, sseMaxRetryAttempts: 1 })).stream) {
  radii.push(circle.radius);
}
assert.deepEqual(radii, [1, 2]);
