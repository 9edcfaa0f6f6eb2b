// Usage: node results.mjs <endpoint> <calls as JSON>
// Makes each call with the official client, which holds a result to its tool's output schema, and prints the outcomes.
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StreamableHTTPClientTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import { AjvJsonSchemaValidator } from "@modelcontextprotocol/sdk/validation/ajv";

const [endpoint, calls] = process.argv.slice(2);

// The validator only warns of a format that it does not know.
const warnings = [];
console.warn = (...words) => warnings.push(words.join(" "));

const client = new Client({ name: "test", version: "1" });
await client.connect(new StreamableHTTPClientTransport(new URL(endpoint)));
const { tools } = await client.listTools();

// outcome first checks the arguments against the input schema, as a host may.
async function outcome(call) {
  const { inputSchema } = tools.find((tool) => tool.name === call.name);
  const check = new AjvJsonSchemaValidator().getValidator(inputSchema)(call.arguments);
  if (!check.valid) {
    return `the input schema refuses the arguments: ${check.errorMessage}`;
  }
  const result = await client.callTool(call);
  return JSON.stringify(result.structuredContent ?? result.content[0]);
}

const outcomes = [];
for (const call of JSON.parse(calls)) {
  outcomes.push(await outcome(call).catch((error) => `the client threw: ${error.message}`));
}
await client.close();
console.log(JSON.stringify({ tools: tools.map((tool) => tool.name), outcomes, warnings }));
