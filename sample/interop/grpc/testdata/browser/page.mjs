// Runs in the page. It calls the server with connect-web, and reports what came back.
import { createFileRegistry, fromBinary } from "@bufbuild/protobuf";
import { FileDescriptorSetSchema } from "@bufbuild/protobuf/wkt";
import { Code, createClient } from "@connectrpc/connect";
import { createConnectTransport, createGrpcWebTransport } from "@connectrpc/connect-web";

async function connect(protocol, baseUrl) {
  const descriptors = await (await fetch("schema/api.binpb")).bytes();
  const registry = createFileRegistry(fromBinary(FileDescriptorSetSchema, descriptors));
  const createTransport = protocol === "grpc-web" ? createGrpcWebTransport : createConnectTransport;
  // With a timeout, each request has one more header that a preflight must allow.
  const transport = createTransport({ baseUrl, defaultTimeoutMs: 60_000 });
  return createClient(registry.getService("interop.v1.Calls"), transport);
}

// Returns the result of a call, or its error as plain data.
async function outcome(call) {
  try {
    return await call();
  } catch (error) {
    return { code: Code[error.code], message: error.rawMessage, details: error.details?.map((detail) => detail.type).sort() };
  }
}

async function count(client, request) {
  const numbers = [];
  const failure = await outcome(async () => {
    for await (const tick of client.count(request)) numbers.push(Number(tick.number));
  });
  return { numbers, code: failure?.code ?? "OK" };
}

async function greet(client) {
  let servedBy;
  const onHeader = (headers) => (servedBy = headers.get("x-served-by"));
  const { result } = await client.greet({ name: "Ann" }, { headers: { "x-tenant": "acme" }, onHeader });
  return { result, servedBy };
}

// The stream stays open, so its first item arrives only if the server flushes it.
async function follow(client) {
  const leave = new AbortController();
  const { value } = await client.follow({}, { signal: leave.signal })[Symbol.asyncIterator]().next();
  leave.abort();
  return value.result;
}

window.callAll = async (protocol, baseUrl) => {
  const client = await connect(protocol, baseUrl);
  return {
    sum: await outcome(async () => Number((await client.add({ a: 19n, b: 23n })).result)),
    greeting: await outcome(() => greet(client)),
    staff: await outcome(async () => (await client.staff({}, { headers: { authorization: "Bearer ann" } })).result),
    stream: await count(client, { to: 3n }),
    brokenStream: await count(client, { to: 2n, thenFail: true }),
    openStream: await outcome(() => follow(client)),
    notFound: await outcome(() => client.fail({ code: "not_found" })),
    badRequest: await outcome(() => client.place({})),
    anonymous: (await outcome(() => client.staff({}))).code,
  };
};

window.charge = async (protocol, baseUrl) => {
  const client = await connect(protocol, baseUrl);
  return outcome(async () => Number((await client.charge({ cents: 5n })).result));
};
