// Searches the explorer, and runs its examples untouched. With SCREENSHOT set, it saves a picture of Calc.Add there.
import assert from "node:assert/strict";
import { watchForTrouble, withPage } from "./browser.mjs";

const [shop] = process.argv.slice(2);

await withPage(async (page) => {
  const trouble = watchForTrouble(page, shop);
  const row = (id) => page.locator(`[id$="-${id}"].opblock`);
  const execute = async (id) => {
    await row(id).locator(".opblock-summary-control").click();
    await row(id).getByRole("button", { name: "Execute" }).click();
    const status = await row(id).locator(".live-responses-table tbody .response-col_status").innerText();
    assert.match(status, /^20[04]$/, `${id}: ${await row(id).locator(".live-responses-table").innerText()}`);
  };
  const search = async (phrase, want) => {
    await page.getByPlaceholder("Find a method").fill(phrase);
    await page.waitForFunction((count) => document.querySelectorAll(".opblock").length === count, want);
  };

  await page.goto(shop);
  assert.equal(page.url(), `${shop}/docs`);
  await search("LAC", 1);
  await search("orders.attach", 2);
  await search("", 13);
  assert.equal(await page.title(), "Sample shop");

  await execute("Calc_Add");
  assert.equal(await row("Calc_Add").locator(".live-responses-table .highlight-code code").innerText(), "2");
  assert.match(await row("Calc_Add").innerText(), /returns the sum of a and b/);
  if (process.env.SCREENSHOT) {
    await page.screenshot({ path: process.env.SCREENSHOT, fullPage: true, clip: { x: 0, y: 0, width: 1000, height: 1250 } });
  }

  await execute("Orders_Watch");
  for (const id of ["SimpleService_SimpleMethod", "Visitor_Remember", "Visitor_Greet", "Catalog_List", "Catalog_Get", "Orders_Place"]) {
    await execute(id);
  }
  await row("Orders_Watch").locator(".live-events", { hasText: '"customer":"Ada"' }).waitFor();
  await row("Orders_Watch").getByRole("button", { name: "Stop" }).click();
  await row("Orders_Watch").getByRole("button", { name: "The stream has ended" }).waitFor();
  assert.deepEqual(trouble, []);
});
