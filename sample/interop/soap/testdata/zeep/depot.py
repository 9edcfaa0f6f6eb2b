"""Calls every operation of Depot with zeep."""
import math
from datetime import date, datetime, timedelta, timezone
from decimal import Decimal

from common import IS_SOAP12, check, connect, fault_of
from lxml import etree

NS = "http://example.com/depot/"
KEY = "0f8fad5b-d9cb-469f-a165-70867728950e"
CLIENT, SERVER = ("soap:Sender", "soap:Receiver") if IS_SOAP12 else ("soap:Client", "soap:Server")
client, depot = connect(NS, "Depot")

check(depot.Add(40, 2), 42)
check(depot.Echo("a <b> & 'c' \"ü\" 😀\n\tend "), "a <b> & 'c' \"ü\" 😀\n\tend ")
check(depot.Echo(), None)
check(depot.Scalars(True, 2**53 + 1, 0.1, 1.5), "true 9007199254740993 0.1 1.5")
check(depot.Divide(1, 8), 0.125)
check(depot.Divide(1e21, 1), 1e21)
check(depot.Divide(1, 0), math.inf)
check(depot.Divide(-1, 0), -math.inf)
check(math.isnan(depot.Divide(0, 0)), True)
check(depot.Half(0.2), 0.1)
check(str(depot.EchoDecimal(Decimal("25.50"))), "25.50")
check(str(depot.EchoDecimal(Decimal("-1234567890123456789.012345670"))), "-1234567890123456789.012345670")
check(depot.EchoGuid(KEY.upper()), KEY)
check(depot.Next("Open"), "Packed")
check(depot.Twice(21), 42)
check(depot.Twice(None), None)
check(depot.Unknown(), None)
check(depot.Reverse(b"\x00\x01\xff"), b"\xff\x01\x00")
check(depot.Sort({"string": ["pear", "Zoo", "apple"]}), ["Zoo", "apple", "pear"])
check(depot.Ping(), None)
check(depot.Version(), "1.0")
check(depot.Find("Bo"), "found Bo")

placed = datetime(2009, 3, 10, 12, 34, 56, 789000, timezone.utc)
check(depot.EchoDate(placed), placed)
check(depot.EchoDate(placed.astimezone(timezone(timedelta(hours=2)))), placed)
check(depot.EchoDate(datetime(2009, 3, 10, 8, 0)), datetime(2009, 3, 10, 8, 0))

order = depot.GetOrder(7)
check(order, {
    "Id": 7, "Key": KEY, "Customer": "Zoë <&> 東京", "Placed": placed, "Shipped": None, "Priority": None,
    "Status": "Packed", "Total": Decimal("25.50"), "ShipTo": {"Street": "1 Main St", "City": "Malmö"},
    "Lines": {"Line": [{"Sku": "A1", "Qty": 2, "Price": 10}, {"Sku": "B2", "Qty": 1, "Price": Decimal("5.5")}]},
    "Tags": {"string": ["gift", None, None]}, "Signature": b"\x01\x02\xff",
})
check(depot.GetOrder(0), None)
blank = depot.GetOrder(-1)
check([blank.Placed, blank.Total, blank.Lines, blank.Signature], [datetime.min, 0, None, None])
check([each.Id for each in depot.ListOrders(3)], [1, 2, 3])
order.Shipped = placed
order.Priority = 0
echoed = depot.EchoOrder(order)
check([echoed.Shipped, echoed.Priority, str(echoed.Lines.Line[0].Price)], [placed, 0, "10.00"])

parcel = depot.GetParcel('P"1')
check(parcel, {
    "code": 'P"1', "weight-kg": 1.5, "Due": date(2009, 3, 12), "Stops": {"Stop": ["Oslo", "Bergen"]},
    "Note": ["fragile", "upright"], "Value": {"_value_1": Decimal("9.90"), "currency": "EUR"}, "Floor": None,
})
parcel.Floor = 0
echoed = depot.EchoParcel(parcel)
check([echoed.code, echoed.Floor, echoed.Note, str(echoed.Value._value_1)], ['P"1', 0, ["fragile", "upright"], "9.90"])

check(depot.TryReserve("A1", 2), {"TryReserveResult": True, "qty": 2, "reason": None})
check(depot.TryReserve("A1", 9), {"TryReserveResult": False, "qty": 3, "reason": "only 3 of A1"})

reply = depot.WhoAmI(_soapheaders={"Credentials": {"User": "ann", "Password": "secret"}})
check([reply.body.WhoAmIResult, reply.header.Quota.Left], ["ann", 41])
fault = fault_of(depot.WhoAmI)
check([fault.code, fault.message], [CLIENT, "Not signed in"])
unknown = etree.Element("{urn:example:other}Trace")
check(depot.Add(1, 1, _soapheaders=[unknown]), 2)

fault = fault_of(depot.Fail, "no <luck>")
check([fault.code, fault.message], [SERVER, "Server was unable to process request. ---> no <luck>"])
fault = fault_of(depot.Reject, "A1")
check([fault.code, fault.message, fault.detail.findtext(f"{{{NS}}}Sku")], [CLIENT, "Out of stock", "A1"])
fault = fault_of(depot.Next, "Lost")
check([fault.code, fault.message.startswith("Server was unable to read request.")], [CLIENT, True])
