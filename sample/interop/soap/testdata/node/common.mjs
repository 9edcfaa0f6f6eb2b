// What the node-soap programs share. Each takes a WSDL, a SOAP version and, to override the WSDL's, an address.
import assert from "node:assert/strict";
import soap from "soap";

const [wsdl, version, endpoint] = process.argv.slice(2);
export const isSoap12 = version === "1.2";
export const client = await soap.createClientAsync(wsdl, { endpoint, forceSoap12Headers: isSoap12 });

// Returns the whole response element.
export async function call(operation, args = {}) {
  const [response] = await client[`${operation}Async`](args);
  return response;
}

// Calls an operation, and compares its result.
export async function check(operation, args, want) {
  const response = await call(operation, args);
  assert.deepEqual(response?.[`${operation}Result`], want);
}

// Returns the fault that a call gets, in one form for both versions.
export async function faultOf(operation, args) {
  const error = await call(operation, args).then(
    () => assert.fail(`${operation} gave a result, want a fault`),
    (error) => error,
  );
  const fault = error.root.Envelope.Body.Fault;
  if (isSoap12) return { code: fault.Code.Value, text: fault.Reason.Text.$value, detail: fault.Detail };
  return { code: fault.faultcode, text: fault.faultstring, detail: fault.detail };
}
