// Signs in at an API, and then calls it from another page: with a token, with the user's cookie, and by a form.
// Prints what the page could read of the first two replies, and the cookie that the browser is left with.
import { withPage } from "./browser.mjs";

const [site, api] = process.argv.slice(2);

await withPage(async (page) => {
  await page.goto(`${api}/SignIn`);
  await page.goto(site);
  const replies = await page.evaluate(async (api) => {
    const sign = (way, options) =>
      fetch(`${api}/Sign?way=${way}`, options).then(
        (reply) => reply.json(),
        () => "unreadable",
      );
    document.body.innerHTML = `<form method="post" action="${api}/Sign"><input name="way" value="form"><button>Sign</button></form>`;
    return [
      await sign("token", { method: "PUT", headers: { Authorization: "Bearer key" } }),
      await sign("fetch", { method: "POST", credentials: "include" }),
    ];
  }, api);
  await Promise.all([page.waitForURL(`${api}/Sign`), page.getByRole("button").click()]);
  const cookies = await page.context().cookies();
  console.log([...replies, ...cookies.map(({ name, value }) => `${name}=${value}`)].join(", "));
});
