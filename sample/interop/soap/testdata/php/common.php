<?php
// What the PHP programs share. Each takes a WSDL, a SOAP version and, to override the WSDL's, an address.

function isSoap12(): bool
{
    return $GLOBALS['argv'][2] === '1.2';
}

function connect(array $options = []): SoapClient
{
    global $argv;
    $options['soap_version'] = isSoap12() ? SOAP_1_2 : SOAP_1_1;
    $options['cache_wsdl'] = WSDL_CACHE_NONE;
    $options['features'] = SOAP_SINGLE_ELEMENT_ARRAYS;
    if (isset($argv[3])) {
        $options['location'] = $argv[3];
    }
    return new SoapClient($argv[1], $options);
}

// Turns objects into arrays at every depth, so that === compares values and their types.
function plain(mixed $value): mixed
{
    return is_object($value) || is_array($value) ? array_map('plain', (array) $value) : $value;
}

function check(mixed $got, mixed $want): void
{
    if (plain($got) !== $want) {
        throw new Exception('got ' . var_export(plain($got), true) . ', want ' . var_export($want, true));
    }
}

function faultOf(callable $call): SoapFault
{
    try {
        $call();
    } catch (SoapFault $fault) {
        return $fault;
    }
    throw new Exception('got a result, want a fault');
}
