// Calls every operation of Kinds through openapi-fetch, with openapi-typescript's types.
import assert from "node:assert/strict";
import createClient from "openapi-fetch";
import type { components, paths } from "./api/schema.js";

type Schemas = components["schemas"];
const api = createClient<paths>({ baseUrl: process.env.SERVER });

const flat = {
  name: "Zoë & co", email: "zoe@example.com", site: "https://example.com/a?b=c", size: "m", count: 2,
  big: "9007199254740993", wait: 90e9, at: "2030-01-02T03:04:05Z", ratio: 0.25, on: true, tags: ["a", "b c"],
  priority: 2, color: "green", limit: 0,
} satisfies Schemas["FlatInput"];
const want = { ...flat, page: 1 };
const asForm = {
  headers: { "Content-Type": "application/x-www-form-urlencoded" },
  bodySerializer: (body: object) =>
    new URLSearchParams(Object.entries(body).flatMap(([name, value]) => [value].flat().map((item) => [name, String(item)]))),
};
assert.deepEqual((await api.POST("/service/Kinds/Flat", { body: flat })).data, want);
assert.deepEqual((await api.POST("/service/Kinds/Flat", { body: flat, ...asForm })).data, want);
assert.deepEqual((await api.GET("/service/Kinds/Flat", { params: { query: flat } })).data, want);

// A result goes back as it came, but for each Flat: the rule of its size narrows the type of requests alone.
const sample = (await api.GET("/service/Kinds/Sample")).data!;
const body = { ...sample, flat, children: sample.children as Schemas["DeepInput"][] };
assert.deepEqual((await api.POST("/service/Kinds/Deep", { body })).data, sample);
const unset: Schemas["Priority"] = 0;
assert.equal((await api.GET("/service/Kinds/Blank")).data?.level, unset);

const at = (id: number) => ({ params: { path: { id } } });
assert.deepEqual((await api.GET("/flats/{id}", at(1))).data, want);
assert.equal((await api.GET("/flats/{id}", at(2))).data, null);
assert.equal((await api.GET("/flats/{id}", at(3))).error?.code, "not_found");
assert.equal((await api.DELETE("/flats/{id}", at(1))).response.status, 204);

const parts = new FormData();
parts.set("title", "t");
parts.set("file", new Blob(["hello"]));
assert.equal((await api.POST("/service/Kinds/Upload", { body: { title: "", file: "" }, bodySerializer: () => parts })).data, "t:hello");
assert.equal((await api.GET("/service/Kinds/Download", { parseAs: "text" })).data, "hello");
assert.match((await api.GET("/service/Kinds/Watch", { parseAs: "text" })).data!, /"radius":1.*"radius":2/s);
