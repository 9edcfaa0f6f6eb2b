// Calls every operation of Gallery with node-soap.
import assert from "node:assert/strict";
import { call, check } from "./common.mjs";

const Key = "6f1c2a9e-03b4-4d57-8e60-7a8b9c0d1e2f";
const typed = (type, members) => ({ attributes: { "xsi:type": type }, ...members });
const heron = typed("Sculpture", { Id: 4, Title: "Heron", Kilos: 12.5 });

await check("GetWork", { id: 4 }, heron);
await check("Classify", { work: typed("tns:Portrait", { Id: 8 }) }, "Portrait");
await check("Classify", { work: { Id: 8 } }, "Work");
await check("EchoWorks", { works: { Work: [heron, { Id: 5 }] } }, { Work: [heron, { Id: 5 }] });
await check("Renew", { deal: typed("Sale", { Key, Price: 7.25 }) }, typed("Sale", { Key, Price: 7.25 }));
await check("Browse", { skip: 3, take: 5 }, { Total: 4, Items: { Work: [heron] } });
await check("Ids", {}, { Total: 4, Items: { int: [1, 2, 3, 4] } });

const text = { attributes: { "xmlns:x": "http://www.w3.org/2001/XMLSchema", "xsi:type": "x:string" }, $value: "seven" };
await check("EchoObject", { value: text }, typed("xsd:string", { $value: "seven" }));
const { FactsResult: facts } = await call("Facts");
assert.deepEqual(facts.anyType[1], typed("xsd:long", { $value: "9007199254740993" }));

await check("Mirror", { rows: { ArrayOfInt: [{ int: [1, 2] }, { int: [3] }] } }, { ArrayOfInt: [{ int: [2, 1] }, { int: [3] }] });
const batch = { Media: { Medium: ["Ink", "Chalk"] }, Keys: { guid: [Key] } };
await check("EchoBatch", { batch }, batch);
const { EchoSizesResult: sizes } = await call("EchoSizes", { sizes: { U8: 255, I16: -5 } });
assert.deepEqual(Object.values(sizes).map(Number), [0, 255, -5, 0, 0, 0, 0, 0]);
const room = { Name: "hall", Annex: { Name: "store", Annex: { Name: "safe" } } };
await check("Enclose", { name: "wing", room }, { Name: "wing", Rooms: { Room: [room] } });

await check("Greet", {}, "Welcome, visitor");
await check("Quote", { print: { Paper: "gloss" } }, "1 on gloss");
assert.equal((await call("Reprint", { copies: 3 })).ReprintResult.Copies, 3);
assert.deepEqual(await call("Measure", { id: 4 }), { width: 6, depth: 30, unit: "cm" });
await check("Sum", { prices: { decimal: [0.1, 0.2] } }, 0.3);
await check("Sum", { prices: {} }, 0);
await check("EchoAppraisal", { appraisal: { Genuine: true, Score: null } }, { Genuine: true });
const label = { attributes: { Size: "9", Medium: "Chalk" }, $value: "Untitled" };
await check("EchoLabel", { label }, label);

const tour = { attributes: { day: "2030-05-01" }, Pace: "slow", Stops: {}, Highlight: [heron] };
assert.deepEqual(await call("Extend", { tour, stop: "roof" }), { tour: { ...tour, Stops: { Stop: [{ Name: "roof" }] } } });
