// Usage: node signin.mjs <endpoint>
// Signs in with the official client, knowing only the endpoint's URL, and prints each step.
import { UnauthorizedError } from "@modelcontextprotocol/sdk/client/auth.js";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StreamableHTTPClientTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";

const endpoint = new URL(process.argv[2]);
// Nothing is sent here: the code is read from the issuer's redirect.
const redirectUrl = new URL("/callback", endpoint).href;

const saved = {};
const authProvider = {
  redirectUrl,
  clientMetadata: { client_name: "test", redirect_uris: [redirectUrl], token_endpoint_auth_method: "none" },
  clientInformation: () => saved.client,
  saveClientInformation: (client) => void (saved.client = client),
  tokens: () => saved.tokens,
  saveTokens: (tokens) => void (saved.tokens = tokens),
  codeVerifier: () => saved.verifier,
  saveCodeVerifier: (verifier) => void (saved.verifier = verifier),
  redirectToAuthorization: (url) => void (saved.consentPage = url),
};

// signIn expects the attempt to be refused. Then it plays the user, who grants one scope.
async function signIn(transport, attempt, scope) {
  const refusal = await attempt.catch((error) => error);
  if (!(refusal instanceof UnauthorizedError)) {
    throw new Error("the client was not sent to sign in", { cause: refusal });
  }
  console.log(`asked for: ${saved.consentPage.searchParams.get("scope")}`);
  saved.consentPage.searchParams.set("granted", scope);
  const reply = await fetch(saved.consentPage, { redirect: "manual" });
  await transport.finishAuth(new URL(reply.headers.get("Location")).searchParams.get("code"));
}

const newClient = () => new Client({ name: "test", version: "1" });
const newTransport = () => new StreamableHTTPClientTransport(endpoint, { authProvider });

const first = newTransport();
await signIn(first, newClient().connect(first), "read");

const client = newClient();
const transport = newTransport();
const call = async (name) => console.log((await client.callTool({ name })).structuredContent.result);
await client.connect(transport);
await call("Notes_Read");

await signIn(transport, call("Notes_Write"), "write");
await call("Notes_Write");

saved.tokens.access_token += "x";
await signIn(transport, client.listTools(), "read");
await call("Notes_Read");
await client.close();
