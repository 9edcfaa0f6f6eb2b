package client_test

import (
	"math/big"
	"net/netip"
	"testing"
	"time"

	"cloud.google.com/go/civil"
	"github.com/google/uuid"
	"github.com/guregu/null/v6"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/oapi-codegen/nullable"
	"github.com/samber/mo"
	"github.com/shopspring/decimal"

	"github.com/structrpc/structrpc/sample/interop/grpc/services"
)

func TestOtherPeoplesTypes(t *testing.T) {
	p := start(t)
	wantEcho(t, p.kinds.Foreign, `{
		"price": "100.00000000000000001", "discount": "0.5", "huge": "1267650600228229401496703205376",
		"id": "`+anID+`", "parent": "`+anID+`", "day": "2025-03-09", "address": "192.0.2.1",
		"email": "ann@example.com", "age": 0, "seen": "2025-03-09T08:15:00Z", "nick": "", "motto": "tea",
		"scores": [{"value": 0}, {}, {"value": "9007199254740993"}]}`)
	p.wantReceived(t, services.Foreign{
		Price:    decimal.RequireFromString("100.00000000000000001"),
		Discount: decimal.NewNullDecimal(decimal.RequireFromString("0.5")),
		Huge:     new(big.Int).Lsh(big.NewInt(1), 100),
		ID:       uuid.MustParse(anID),
		Parent:   uuid.NullUUID{UUID: uuid.MustParse(anID), Valid: true},
		Day:      &civil.Date{Year: 2025, Month: time.March, Day: 9},
		Address:  netip.MustParseAddr("192.0.2.1"),
		Email:    null.StringFrom("ann@example.com"),
		Age:      null.IntFrom(0),
		Seen:     null.TimeFrom(time.Date(2025, 3, 9, 8, 15, 0, 0, time.UTC)),
		Nick:     mo.Some(""),
		Motto:    nullable.NewNullableWithValue("tea"),
		Scores:   []null.Int{null.IntFrom(0), {}, null.IntFrom(1<<53 + 1)},
	})
}

func TestOtherPeoplesTypesWhenAbsent(t *testing.T) {
	p := start(t)
	wantReply(t, p.kinds.Foreign, `{}`, `{"price": "0", "id": "00000000-0000-0000-0000-000000000000", "address": ""}`)
	p.wantReceived(t, services.Foreign{})

	wantEcho(t, p.kinds.Row, `{}`)
	p.wantReceived(t, services.Row{})
}

func TestOtherPeoplesTypesRefuse(t *testing.T) {
	p := start(t)
	wantRefusal(t, p.kinds.Foreign, `{"price": "a lot"}`, "price")
	wantRefusal(t, p.kinds.Foreign, `{"price": "-1"}`, "price")
	wantRefusal(t, p.kinds.Foreign, `{"price": "1e999999999"}`, "price")
	wantRefusal(t, p.kinds.Foreign, `{"huge": "1.5"}`, "huge")
	wantRefusal(t, p.kinds.Foreign, `{"id": "7"}`, "id")
	wantRefusal(t, p.kinds.Foreign, `{"day": "2025-02-30"}`, "day")
	wantRefusal(t, p.kinds.Foreign, `{"email": "ann"}`, "email")
	wantRefusal(t, p.kinds.Row, `{"small": 32768}`, "small")
}

func TestPgtype(t *testing.T) {
	p := start(t)
	wantEcho(t, p.kinds.Row, `{
		"text": "", "small": -32768, "big": "9007199254740993", "flag": false, "amount": "12345678901234567.89",
		"day": "2025-03-09", "created": "2025-03-09T08:15:00Z", "id": "`+anID+`"}`)
	p.wantReceived(t, services.Row{
		Text:    pgtype.Text{Valid: true},
		Small:   pgtype.Int2{Int16: -32768, Valid: true},
		Big:     pgtype.Int8{Int64: 1<<53 + 1, Valid: true},
		Flag:    pgtype.Bool{Valid: true},
		Amount:  pgtype.Numeric{Int: big.NewInt(1234567890123456789), Exp: -2, Valid: true},
		Day:     pgtype.Date{Time: time.Date(2025, 3, 9, 0, 0, 0, 0, time.UTC), Valid: true},
		Created: pgtype.Timestamptz{Time: time.Date(2025, 3, 9, 8, 15, 0, 0, time.UTC), Valid: true},
		ID:      pgtype.UUID{Bytes: uuid.MustParse(anID), Valid: true},
	})
}
