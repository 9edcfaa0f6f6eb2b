// Calls every operation of Depot with node-soap.
import assert from "node:assert/strict";
import { call, check, client, faultOf, isSoap12 } from "./common.mjs";

const key = "0f8fad5b-d9cb-469f-a165-70867728950e";
const placed = new Date("2009-03-10T12:34:56.789Z");
const [clientCode, serverCode] = isSoap12 ? ["soap:Sender", "soap:Receiver"] : ["soap:Client", "soap:Server"];

// node-soap sends members in the order given, and leaves out those that are not given.
await check("Add", { b: 2, a: 40 }, 42);
await check("Add", { b: 2 }, 2);
await check("Echo", { text: "<ü> & 😀", extra: "skipped" }, "<ü> & 😀");
await check("Scalars", { flag: 1, big: "9223372036854775807", ratio: 2.5, small: -1 }, "true 9223372036854775807 2.5 -1");
await check("Divide", { a: 1, b: 4 }, 0.25);
await check("Half", { x: 5 }, 2.5);
await check("EchoDecimal", { amount: "19.90" }, 19.9);
assert.match(client.lastResponse, />19\.90</);
await check("EchoGuid", { key }, key);
await check("EchoDate", { when: placed.toISOString() }, placed);
await check("Next", { status: "Open" }, "Packed");
await check("Twice", { n: 4 }, 8);
await check("Twice", { n: null }, undefined);
await check("Unknown", {}, undefined);
await check("Reverse", { data: "AQID" }, "AwIB");
await check("Sort", { words: { string: ["b", "a", "C"] } }, { string: ["C", "a", "b"] });
await check("Version", {}, "1.0");
assert.equal(await call("Ping"), null);
assert.deepEqual(await call("Find", { name: "Bo" }), { FindByNameResult: "found Bo" });

const { GetOrderResult: order } = await call("GetOrder", { id: 7 });
assert.deepEqual([order.Id, order.Key, order.Customer, order.Placed, order.Total], [7, key, "Zoë <&> 東京", placed, 25.5]);
assert.deepEqual(order.Lines.Line[1], { Sku: "B2", Qty: 1, Price: 5.5 });
const { ListOrdersResult: orders } = await call("ListOrders", { count: 40 });
assert.deepEqual([orders.Order.length, orders.Order[39].Id], [40, 40]);
const { EchoOrderResult: partial } = await call("EchoOrder", { order: { Status: "Shipped", Priority: 2, Id: 9 } });
assert.deepEqual([partial.Id, partial.Priority, partial.Total, partial.Key], [9, 2, 0, key.replace(/\w/g, "0")]);

const { GetParcelResult: parcel } = await call("GetParcel", { code: "P1" });
assert.deepEqual([parcel.attributes, parcel["weight-kg"], parcel.Note], [{ code: "P1" }, 1.5, ["fragile", "upright"]]);
const { EchoParcelResult: bare } = await call("EchoParcel", { parcel: { attributes: { code: "P2" }, Floor: 4 } });
assert.deepEqual(bare, { attributes: { code: "P2" }, "weight-kg": 0, Due: new Date("0001-01-01"), Floor: 4 });

assert.deepEqual(await call("TryReserve", { sku: "A1", qty: 5 }), { TryReserveResult: false, qty: 3, reason: "only 3 of A1" });

const failed = await faultOf("Fail", { why: "boom" });
assert.deepEqual([failed.code, failed.text], [serverCode, "Server was unable to process request. ---> boom"]);
assert.deepEqual(await faultOf("Reject", { sku: "A1" }), { code: clientCode, text: "Out of stock", detail: { Sku: "A1" } });
assert.equal((await faultOf("Add", { a: "one", b: 2 })).code, clientCode);
assert.equal((await faultOf("WhoAmI", {})).text, "Not signed in");

client.addSoapHeader({ Credentials: { "d:User": "ann", "d:Password": "secret" } }, "", "d", "http://example.com/depot/");
const [response, , headers] = await client.WhoAmIAsync({});
assert.deepEqual([response.WhoAmIResult, Number(headers.Quota.Left)], ["ann", 41]);
