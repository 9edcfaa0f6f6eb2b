// Watches a stream with EventSource until the browser gives it up for good, and prints the items that came.
import { withPage } from "./browser.mjs";

const [site, stream] = process.argv.slice(2);

await withPage(async (page) => {
  await page.goto(site);
  const items = await page.evaluate(
    (stream) =>
      new Promise((resolve) => {
        const [source, items] = [new EventSource(stream), []];
        source.onmessage = (event) => items.push(event.data) > 10 && resolve(items);
        source.onerror = () => source.readyState === EventSource.CLOSED && resolve(items);
      }),
    stream,
  );
  console.log(items.join(" "));
});
