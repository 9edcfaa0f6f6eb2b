<?php
// Calls every operation of Gallery with PHP's SoapClient.
require __DIR__ . '/common.php';

const KEY = '6f1c2a9e-03b4-4d57-8e60-7a8b9c0d1e2f';
const LEAP_DAY = '2020-02-29T08:00:00Z';

// With a class map, PHP reads and writes xsi:type.
class Work extends stdClass {}
class Painting extends Work {}
class Portrait extends Painting {}
class Sculpture extends Work {}
class Loan extends stdClass {}

$classes = ['Work', 'Painting', 'Portrait', 'Sculpture'];
$gallery = connect(['classmap' => array_combine($classes, $classes) + ['Loan' => 'Loan']]);

$works = array_map(fn ($id) => $gallery->GetWork(['id' => $id])->GetWorkResult, [1, 2, 3, 4]);
check(array_map('get_class', $works), $classes);
check($works[1], ['Id' => 2, 'Title' => 'Harbour', 'Medium' => 'Ink']);
check(array_map(fn ($work) => $gallery->Classify(['work' => $work])->ClassifyResult, $works), $classes);
check($gallery->EchoWorks(['works' => [...$works, null]])->EchoWorksResult->Work, plain([...$works, null]));

$loan = new Loan();
$loan->Key = KEY;
$loan->Until = '2030-05-01';
check($gallery->Renew(['deal' => $loan])->RenewResult, ['Key' => KEY, 'Until' => '2031-05-01']);

check(array_column($gallery->Browse(['skip' => 2, 'take' => 1])->BrowseResult->Items->Work, 'Title'), ['Ada']);
check($gallery->Ids()->IdsResult, ['Total' => 4, 'Items' => ['int' => [1, 2, 3, 4]]]);

check($gallery->EchoObject(['value' => new SoapVar(0.5, XSD_DOUBLE, 'double', XSD_NAMESPACE)])->EchoObjectResult, 0.5);
check($gallery->EchoObject([]), []);
$facts = $gallery->Facts()->FactsResult->anyType;
check(array_slice($facts, 0, 8), [7, 9007199254740993, 'seven', true, 0.5, LEAP_DAY, "\x07", null]);
check([$facts[8]->enc_stype, $facts[8]->enc_value->Kilos], ['Sculpture', 12.5]);

check($gallery->Mirror(['rows' => [[1, 2], [], null]])->MirrorResult->ArrayOfInt, [['int' => [2, 1]], [], null]);
$batch = [
    'Counts' => ['int' => [null, 2]], 'Media' => ['Medium' => ['Ink']], 'Keys' => ['guid' => [KEY, KEY]],
    'Times' => ['dateTime' => [LEAP_DAY, '0001-01-01T00:00:00']], 'Scans' => ['base64Binary' => ["\xff", null, '']],
    'Captions' => ['ArrayOfString' => [['string' => ['a', null, '']], null]],
];
check($gallery->EchoBatch(['batch' => $batch])->EchoBatchResult, $batch);

$sizes = ['I8' => -1, 'U8' => 200, 'I16' => -300, 'U16' => 60000, 'I32' => -70000, 'U32' => 4000000000, 'I64' => PHP_INT_MIN, 'U64' => PHP_INT_MAX];
check($gallery->EchoSizes(['sizes' => $sizes])->EchoSizesResult, $sizes);
foreach (['I8' => 128, 'U8' => -1, 'U16' => 65536, 'U32' => 4294967296] as $name => $tooFar) {
    $fault = faultOf(fn () => $gallery->EchoSizes(['sizes' => [$name => $tooFar] + $sizes]));
    check($fault->faultcode, isSoap12() ? 'soap:Sender' : 'soap:Client');
}

$hall = ['Name' => 'hall', 'Rooms' => ['Room' => [['Name' => 'niche']]]];
check($gallery->Enclose(['name' => 'wing', 'room' => $hall])->EncloseResult, ['Name' => 'wing', 'Rooms' => ['Room' => [$hall]]]);

check($gallery->Greet([])->GreetResult, 'Welcome, visitor');
check($gallery->Quote(['print' => ['Copies' => 8]])->QuoteResult, '8 on matte');
check($gallery->Reprint(['copies' => 0])->ReprintResult->Copies, 0);

check($gallery->Measure(['id' => 1]), ['width' => 1.5, 'depth' => null, 'unit' => 'cm']);
check($gallery->Sum(['prices' => ['0.00000001', '0.00000002']])->SumResult, '0.00000003');

$appraisal = [
    'Expert' => '', 'Visits' => 3, 'Score' => null, 'Genuine' => true, 'Seen' => null, 'Worth' => '0.5', 'Report' => null,
    'Medium' => 'Chalk',
];
check($gallery->EchoAppraisal(['appraisal' => $appraisal])->EchoAppraisalResult, $appraisal);

$label = ['_' => ' <No. 5> ', 'Size' => 12, 'Medium' => 'Oil'];
check($gallery->EchoLabel(['label' => $label])->EchoLabelResult, $label);

$tour = ['Pace' => 'slow', 'Stops' => [], 'day' => '2030-05-01'];
$ticket = new SoapHeader('urn:example:gallery', 'Ticket', ['Uses' => 1]);
$reply = $gallery->__soapCall('Extend', [['tour' => $tour, 'stop' => 'roof']], null, $ticket, $headers);
check($reply->tour, array_replace($tour, ['Stops' => ['Stop' => [['Name' => 'roof']]]]));
check($headers, ['Ticket' => ['Uses' => 2]]);
