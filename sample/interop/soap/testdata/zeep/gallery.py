"""Calls every operation of Gallery with zeep."""
from datetime import date, datetime, timezone
from decimal import Decimal

from common import check, connect
from zeep import xsd

NS = "urn:example:gallery"
KEY = "6f1c2a9e-03b4-4d57-8e60-7a8b9c0d1e2f"
LEAP_DAY = datetime(2020, 2, 29, 8, 0, tzinfo=timezone.utc)
client, gallery = connect(NS, "ArtCollection")
types = client.type_factory(NS)


def classes(values):
    return [type(value).__name__ for value in values]


works = [gallery.GetWork(id) for id in (1, 2, 3, 4)]
check(classes(works), ["Work", "Painting", "Portrait", "Sculpture"])
check(works[2], {"Id": 3, "Title": "Ada", "Medium": "Oil", "Sitter": "Ada Byron"})
check(gallery.GetWork(9), None)
check([gallery.Classify(work) for work in works + [None]], ["Work", "Painting", "Portrait", "Sculpture", "nothing"])
echoed = gallery.EchoWorks({"Work": works})
check([classes(echoed), echoed[3].Kilos], [classes(works), 12.5])

check(gallery.Renew(types.Loan(Key=KEY, Until=date(2030, 5, 1))), {"Key": KEY, "Until": date(2031, 5, 1)})
check(gallery.Renew(types.Sale(Key=KEY, Price=Decimal("0.05"))), {"Key": KEY, "Price": Decimal("0.05")})

page = gallery.Browse(1, 3)
check([page.Total, classes(page.Items.Work)], [4, ["Painting", "Portrait", "Sculpture"]])
check(gallery.Ids(), {"Total": 4, "Items": {"int": [1, 2, 3, 4]}})

check(gallery.EchoObject(xsd.AnyObject(xsd.Int(), 7)), 7)
check(gallery.EchoObject(xsd.AnyObject(xsd.String(), "7")), "7")
check(gallery.EchoObject(xsd.AnyObject(xsd.Boolean(), True)), True)
check(gallery.Facts(), [7, 2**53 + 1, "seven", True, 0.5, LEAP_DAY, b"\x07", None, {"Id": 4, "Title": "Heron", "Kilos": 12.5}])

check(gallery.Mirror({"ArrayOfInt": [{"int": [1, 2, 3]}, {"int": [4]}]}), [{"int": [3, 2, 1]}, {"int": [4]}])
batch = {
    "Counts": {"int": [1, 0]}, "Media": {"Medium": ["Chalk", "Oil"]}, "Keys": {"guid": [KEY]},
    "Times": {"dateTime": [LEAP_DAY]}, "Scans": {"base64Binary": [b"\x01", b"\xfe\xff"]},
    "Captions": {"ArrayOfString": [{"string": ["a", "b"]}, {"string": ["c"]}]},
}
check(gallery.EchoBatch(batch), batch)

least = {"I8": -2**7, "U8": 0, "I16": -2**15, "U16": 0, "I32": -2**31, "U32": 0, "I64": -2**63, "U64": 0}
most = {name: 2 ** (int(name[1:]) - name.startswith("I")) - 1 for name in least}
check(gallery.EchoSizes(least), least)
check(gallery.EchoSizes(most), most)

wing = gallery.Enclose("wing", {"Name": "hall", "Annex": {"Name": "store"}})
check([wing.Name, wing.Annex, wing.Rooms.Room[0].Annex.Name], ["wing", None, "store"])

check(gallery.Greet("Bo"), "Welcome, Bo")
check(gallery.Greet(), "Welcome, visitor")
check(gallery.Quote({"Copies": 0, "Paper": "gloss"}), "0 on gloss")
check(gallery.Quote({"Copies": xsd.SkipValue, "Paper": xsd.SkipValue}), "1 on matte")
check(gallery.Reprint(5).Copies, 5)

check(gallery.Measure(4), {"width": 6, "depth": 30, "unit": "cm"})
check(gallery.Measure(1), {"width": 1.5, "depth": None, "unit": "cm"})
check(gallery.Sum({"decimal": [Decimal("0.1"), Decimal("0.2"), Decimal(10**20)]}), Decimal("100000000000000000000.3"))

full = {
    "Expert": "Eve", "Visits": 0, "Score": 9.5, "Genuine": False, "Seen": LEAP_DAY, "Worth": Decimal("1200.75"),
    "Report": KEY, "Medium": "Oil",
}
check(gallery.EchoAppraisal(full), full)
check(gallery.EchoAppraisal(dict.fromkeys(full)), dict.fromkeys(full))

label = {"_value_1": "Tom & Jerry", "Size": 0, "Medium": "Ink"}
check(gallery.EchoLabel(label), label)

tour = {"day": date(2030, 5, 1), "Pace": "very-fast", "Stops": {"Stop": [{"Name": "hall"}]}, "Highlight": works}
reply = gallery.Extend(tour, "roof", _soapheaders={"Ticket": {"Uses": 1}})
check([reply.header.Ticket.Uses, reply.body.tour.day, reply.body.tour.Pace], [2, date(2030, 5, 1), "very-fast"])
check([[stop.Name for stop in reply.body.tour.Stops.Stop], classes(reply.body.tour.Highlight)], [["hall", "roof"], classes(works)])
