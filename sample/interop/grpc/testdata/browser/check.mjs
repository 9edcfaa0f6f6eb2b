// Opens the page from the server's own origin, from one that it trusts, and from one that it does not.
import assert from "node:assert/strict";
import { chromium } from "playwright-core";

const [protocol, api, trusted, stranger] = process.argv.slice(2);

async function callFrom(page, origin, name) {
  await page.goto(`${origin}/pages/`);
  return page.evaluate(([name, protocol, api]) => window[name](protocol, api), [name, protocol, api]);
}

function checkAll({ badRequest, ...others }) {
  assert.deepEqual(others, {
    sum: 42,
    greeting: { result: "Ann of acme", servedBy: "one, two" },
    staff: "Ann",
    stream: { numbers: [1, 2, 3], code: "OK" },
    brokenStream: { numbers: [1, 2], code: "NotFound" },
    openStream: "first",
    notFound: { code: "NotFound", message: "100% refusé", details: ["google.rpc.ErrorInfo"] },
    anonymous: "Unauthenticated",
  });
  assert.equal(badRequest.code, "InvalidArgument");
  assert.deepEqual(badRequest.details, ["google.rpc.BadRequest", "google.rpc.ErrorInfo"]);
}

const browser = await chromium.launch({
  executablePath: process.env.STRUCTRPC_TEST_CHROMIUM,
  args: ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"],
});
try {
  const page = await browser.newPage();
  page.setDefaultTimeout(60_000);
  page.on("pageerror", (error) => console.error(error.message));
  page.on("console", (message) => console.error(message.text()));
  for (const origin of [api, trusted]) {
    console.error(`From ${origin}:`);
    checkAll(await callFrom(page, origin, "callAll"));
  }
  assert.equal((await callFrom(page, stranger, "charge")).message, "Failed to fetch");
  assert.equal(await callFrom(page, trusted, "charge"), 5, "the stranger's call must not have run");
} finally {
  await browser.close();
}
