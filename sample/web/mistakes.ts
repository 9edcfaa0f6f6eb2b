// This file is only compiled. It holds the generated types to what the shop takes and gives.
import createClient from "openapi-fetch";
import type { paths } from "./api.js";

const shop = createClient<paths>();
const place = "/service/Orders/Place";

const { data } = await shop.POST(place, { body: { customer: "Ann", lines: [{ sku: "tea" }] } });
export const status: "placed" | "canceled" | "" | undefined = data?.status;
// @ts-expect-error: a quantity is a number
await shop.POST(place, { body: { customer: "Ann", lines: [{ sku: "tea", qty: "two" }] } });
// @ts-expect-error: an order needs lines
await shop.POST(place, { body: { customer: "Ann" } });
// @ts-expect-error: Place does not answer GET
await shop.GET(place);
// @ts-expect-error: an order has no such field
export const price = data?.price;
