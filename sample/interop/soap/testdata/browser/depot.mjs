// Opens a page that has loaded MicrosoftAjax.js and Depot's script, and calls the service as such a page would.
import assert from "node:assert/strict";
import { chromium } from "playwright-core";

const [address] = process.argv.slice(2);
const placed = Date.UTC(2009, 2, 10, 12, 34, 56, 789);

// Runs in the page. It gives the page call(), which turns the two callbacks into a promise of what they were handed.
function addHelpers() {
  window.describe = (error) => ({ message: error.get_message(), status: error.get_statusCode() });
  window.call = (proxy, method, ...args) =>
    new Promise((resolve) => {
      const succeeded = (result, context, name) => resolve({ result, context, name });
      const failed = (error, context, name) => resolve({ ...describe(error), context, name });
      proxy[method](...args, succeeded, failed, "mine");
    });
}

async function checkValues(page) {
  const result = async (...args) => (await page.evaluate((args) => call(Legacy.Depot, ...args), args)).result;
  assert.equal(await result("Echo", "Zoë </script> \"東京\" 😀\n"), "Zoë </script> \"東京\" 😀\n");
  assert.equal(await result("Echo", null), null);
  assert.equal(await result("Scalars", true, 12, 0.1, 1.5), "true 12 0.1 1.5");
  assert.equal(await result("EchoDecimal", 25.5), 25.5);
  assert.equal(await result("Twice", null), null);
  assert.equal(await result("Ping"), null);
  assert.equal(await result("FindByName", "Bo"), "found Bo");
  assert.deepEqual(await result("Reverse", [1, 2, 255]), [255, 2, 1]);
  assert.deepEqual(await result("Sort", ["b", "a"]), ["a", "b"]);
  assert.deepEqual(await result("EchoDate", new Date(placed)), new Date(placed));
  assert.deepEqual(await result("EchoDate", new Date(-1000)), new Date(-1000));

  const order = await result("GetOrder", 7);
  assert.deepEqual([order.Placed, order.Shipped, order.Status, order.Total], [new Date(placed), null, 2, 25.5]);
  assert.deepEqual([order.Tags, order.Signature, order.Lines[1].Price], [["gift", null, ""], [1, 2, 255], 5.5]);
  assert.deepEqual(await result("EchoOrder", order), order);
  assert.equal((await result("GetOrder", -1)).Lines, null);
}

async function checkCallbacks(page) {
  const added = { result: 42, context: "mine", name: "Add" };
  assert.deepEqual(await page.evaluate(() => call(Legacy.Depot, "Add", 40, 2)), added);
  assert.deepEqual(await page.evaluate(() => call(new Legacy.Depot(), "Add", 40, 2)), added);
  const rejected = await page.evaluate(() => call(Legacy.Depot, "Reject", "A1"));
  assert.deepEqual([rejected.status, rejected.context, rejected.name], [500, "mine", "Reject"]);
  assert.equal(rejected.message, "Out of stock");
}

// Runs in the page. It makes two calls that pass no callback, through the class or through an instance.
async function useDefaults(isStatic) {
  const proxy = isStatic ? Legacy.Depot : new Legacy.Depot();
  proxy.set_defaultUserContext("usual");
  proxy.set_timeout(30000);
  const succeeded = new Promise((resolve) => proxy.set_defaultSucceededCallback((...args) => resolve(args)));
  const failed = new Promise((resolve) => proxy.set_defaultFailedCallback((error, ...rest) => resolve([error.get_statusCode(), ...rest])));
  proxy.Add(1, 2);
  proxy.Fail("boom");
  const callbacks = [proxy.get_defaultSucceededCallback(), proxy.get_defaultFailedCallback()];
  return [await succeeded, await failed, proxy.get_defaultUserContext(), proxy.get_timeout(), callbacks.map((f) => typeof f)];
}

async function checkDefaults(page) {
  const want = [[3, "usual", "Add"], [500, "usual", "Fail"], "usual", 30000, ["function", "function"]];
  assert.deepEqual(await page.evaluate(useDefaults, false), want);
  assert.deepEqual(await page.evaluate(useDefaults, true), want);
}

async function checkTypes(page) {
  assert.equal(await page.evaluate(() => Legacy.Depot.inheritsFrom(Sys.Net.WebServiceProxy)), true);
  assert.deepEqual(await page.evaluate(() => [Legacy.Status.Shipped, Legacy.Status.toString(2), Legacy.Status.parse("Open")]), [5, "Packed", 1]);
  assert.equal((await page.evaluate(() => call(Legacy.Depot, "Next", Legacy.Status.Packed))).result, 5);
  assert.equal(await page.evaluate(() => new Legacy.Order().__type), "Legacy.Order");
  const { result } = await page.evaluate(() => call(Legacy.Depot, "EchoOrder", new Legacy.Order({ Id: 3, Status: Legacy.Status.Open })));
  assert.deepEqual([result.Id, result.Status, result.Customer], [3, 1, null]);
}

async function checkRequests(page) {
  const requests = [];
  page.on("request", (request) => requests.push(`${request.method()} ${new URL(request.url()).pathname}`));
  assert.equal(await page.evaluate(() => Legacy.Depot.get_path()), "/Depot.asmx");
  assert.equal((await page.evaluate(() => call(Legacy.Depot, "Version"))).result, "1.0");
  await page.evaluate(() => Legacy.Depot.set_path("/forms/Depot.asmx"));
  assert.equal((await page.evaluate(() => call(Legacy.Depot, "Add", 1, 1))).result, 2);
  assert.deepEqual(requests, ["GET /Depot.asmx/Version", "POST /forms/Depot.asmx/Add"]);
}

const browser = await chromium.launch({
  executablePath: process.env.STRUCTRPC_TEST_CHROMIUM,
  args: ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"],
});
try {
  const page = await browser.newPage();
  const errors = [];
  page.on("pageerror", (error) => errors.push(error.message));
  await page.goto(address);
  assert.deepEqual(errors, []);
  await page.evaluate(addHelpers);
  for (const check of [checkValues, checkCallbacks, checkDefaults, checkTypes, checkRequests]) await check(page);
  assert.deepEqual(errors, []);
} finally {
  await browser.close();
}
