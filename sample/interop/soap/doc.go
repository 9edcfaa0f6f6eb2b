// Package soap tests that the callers of an ASP.NET .asmx service keep working when Go replaces it.
//
// Two C# services in testdata/site run under Mono, and each has a twin in Go. zeep, PHP's SoapClient, node-soap and
// proxies from Mono's wsdl call both, and a page with MicrosoftAjax.js does so in Chromium. The run against C# shows
// that what a client expects is what ASP.NET does. Every envelope that a twin gets goes to its original too, and the
// two replies must agree. TestDepartures lists where they differ on purpose.
//
// The tests need Debian's mono-devel, python3-zeep, php-cli, php-soap and php-xml, npm ci in this folder, and a
// Chromium's path in STRUCTRPC_TEST_CHROMIUM. A test that lacks a tool is skipped, or fails if STRUCTRPC_TEST_REQUIRED
// is set.
//
// STRUCTRPC_TEST_ASMX_CASES may name a folder of calls captured from a Depot service: pairs of raw HTTP messages, as
// NAME.request and NAME.response, and its Depot.wsdl. The calls are then replayed, and the clients read that WSDL too.
package soap
