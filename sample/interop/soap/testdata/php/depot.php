<?php
// Calls every operation of Depot with PHP's SoapClient.
require __DIR__ . '/common.php';

const NS = 'http://example.com/depot/';
const KEY = '0f8fad5b-d9cb-469f-a165-70867728950e';
[$client, $server] = isSoap12() ? ['soap:Sender', 'soap:Receiver'] : ['soap:Client', 'soap:Server'];
$depot = connect();

check($depot->Add(['a' => -40, 'b' => 2])->AddResult, -38);
check($depot->Echo(['text' => "<é> & 😀\n"])->EchoResult, "<é> & 😀\n");
check($depot->Echo(['text' => '']), ['EchoResult' => '']);
check($depot->Echo(['text' => null]), []);
$scalars = $depot->Scalars(['flag' => false, 'big' => PHP_INT_MIN, 'ratio' => -2.5, 'small' => 0.25]);
check($scalars->ScalarsResult, 'false -9223372036854775808 -2.5 0.25');
check($depot->Divide(['a' => 1, 'b' => 0])->DivideResult, INF);
check($depot->Divide(['a' => 1, 'b' => 1e7])->DivideResult, 1e-7);
check(is_nan($depot->Divide(['a' => 0, 'b' => 0])->DivideResult), true);
check($depot->Half(['x' => 3])->HalfResult, 1.5);
check($depot->EchoDecimal(['amount' => '0.00000010'])->EchoDecimalResult, '0.00000010');
check($depot->EchoGuid(['key' => '{' . KEY . '}'])->EchoGuidResult, KEY);
check($depot->EchoDate(['when' => '2009-03-10T12:34:56.1234567Z'])->EchoDateResult, '2009-03-10T12:34:56.1234567Z');
check($depot->EchoDate(['when' => '2009-03-10'])->EchoDateResult, '2009-03-10T00:00:00');
check($depot->Next(['status' => 'Packed'])->NextResult, 'Shipped');
check($depot->Twice(['n' => 0]), ['TwiceResult' => 0]);
check($depot->Twice(['n' => null]), ['TwiceResult' => null]);
check($depot->Unknown(), ['UnknownResult' => null]);
check($depot->Reverse(['data' => "\x00\x01\xff"])->ReverseResult, "\xff\x01\x00");
check($depot->Reverse(['data' => '']), ['ReverseResult' => '']);
check($depot->Reverse([]), []);
check($depot->Sort(['words' => ['b', '', 'a']])->SortResult->string, ['', 'a', 'b']);
check($depot->Sort(['words' => []]), ['SortResult' => []]);
check($depot->Sort([]), []);
check($depot->Ping(), []);
check($depot->Version()->VersionResult, '1.0');
check($depot->Find(['name' => 'Bo'])->FindByNameResult, 'found Bo');

$order = $depot->GetOrder(['id' => 7])->GetOrderResult;
check($order, [
    'Id' => 7, 'Key' => KEY, 'Customer' => 'Zoë <&> 東京', 'Placed' => '2009-03-10T12:34:56.789Z', 'Shipped' => null,
    'Priority' => null, 'Status' => 'Packed', 'Total' => '25.50', 'ShipTo' => ['Street' => '1 Main St', 'City' => 'Malmö'],
    'Lines' => ['Line' => [['Sku' => 'A1', 'Qty' => 2, 'Price' => '10.00'], ['Sku' => 'B2', 'Qty' => 1, 'Price' => '5.50']]],
    'Tags' => ['string' => ['gift', null, '']], 'Signature' => "\x01\x02\xff",
]);
check($depot->GetOrder(['id' => 0]), []);
check(array_column($depot->ListOrders(['count' => 2])->ListOrdersResult->Order, 'Id'), [1, 2]);
check($depot->ListOrders(['count' => 0]), ['ListOrdersResult' => []]);
$order->Priority = 3;
check($depot->EchoOrder(['order' => $order])->EchoOrderResult, plain($order));

$parcel = $depot->GetParcel(['code' => 'P1'])->GetParcelResult;
check($parcel, [
    'weight-kg' => 1.5, 'Due' => '2009-03-12', 'Stops' => ['Stop' => ['Oslo', 'Bergen']], 'Note' => ['fragile', 'upright'],
    'Value' => ['_' => '9.90', 'currency' => 'EUR'], 'code' => 'P1',
]);
check($depot->EchoParcel(['parcel' => $parcel])->EchoParcelResult, plain($parcel));

check($depot->TryReserve(['sku' => 'B2', 'qty' => 1]), ['TryReserveResult' => true, 'qty' => 1]);
check($depot->TryReserve(['sku' => 'B2', 'qty' => 4]), ['TryReserveResult' => false, 'qty' => 3, 'reason' => 'only 3 of B2']);

$login = new SoapHeader(NS, 'Credentials', ['User' => 'ann', 'Password' => 'secret'], true);
check($depot->__soapCall('WhoAmI', [], null, $login, $headers)->WhoAmIResult, 'ann');
check($headers, ['Quota' => ['Left' => 41]]);
$fault = faultOf(fn () => $depot->WhoAmI());
check([$fault->faultcode, $fault->getMessage()], [$client, 'Not signed in']);
// Ping takes no header, so it cannot honour one that must be understood.
check(faultOf(fn () => $depot->__soapCall('Ping', [], null, $login))->faultcode, 'soap:MustUnderstand');

$fault = faultOf(fn () => $depot->Fail(['why' => 'boom']));
check([$fault->faultcode, $fault->getMessage()], [$server, 'Server was unable to process request. ---> boom']);
$fault = faultOf(fn () => $depot->Reject(['sku' => 'A&1']));
check([$fault->faultcode, $fault->getMessage(), $fault->detail], [$client, 'Out of stock', ['Sku' => 'A&1']]);
check(faultOf(fn () => $depot->EchoGuid(['key' => 'not a key']))->faultcode, $client);
