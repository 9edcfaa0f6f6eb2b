package interop_test

import (
	"context"
	"database/sql"
	"path/filepath"
	"testing"

	"github.com/glebarez/sqlite"
	"gorm.io/gorm"
	"gorm.io/gorm/logger"

	"github.com/structrpc/structrpc/framework"
	"github.com/structrpc/structrpc/handler"
	"github.com/structrpc/structrpc/handler/transaction"
)

// DBTX, Queries and New have the shape that sqlc generates for database/sql.
type DBTX interface {
	ExecContext(context.Context, string, ...any) (sql.Result, error)
	PrepareContext(context.Context, string) (*sql.Stmt, error)
	QueryContext(context.Context, string, ...any) (*sql.Rows, error)
	QueryRowContext(context.Context, string, ...any) *sql.Row
}

type Queries struct{ db DBTX }

func New(db DBTX) *Queries { return &Queries{db: db} }

func (q *Queries) AddMemo(ctx context.Context, text string) error {
	_, err := q.db.ExecContext(ctx, "INSERT INTO memos (text) VALUES (?)", text)
	return err
}

type Memo struct {
	ID   int
	Text string
}

// Memos adds a memo in each way, and then fails if its text is "fail".
type Memos struct {
	db  *sql.DB
	orm *gorm.DB
}

func (m Memos) queries(ctx context.Context) *Queries {
	return New(transaction.Using(ctx, m.db))
}

func (m Memos) session(ctx context.Context) *gorm.DB {
	session := m.orm.WithContext(ctx)
	session.Statement.ConnPool = transaction.Using(ctx, m.db)
	return session
}

func (m Memos) Sqlc(ctx context.Context, text string) error {
	return outcome(m.queries(ctx).AddMemo(ctx, text), text)
}

func (m Memos) Gorm(ctx context.Context, text string) error {
	return outcome(m.session(ctx).Create(&Memo{Text: text}).Error, text)
}

// Nested also adds a memo in a transaction of GORM's own, which it rolls back.
func (m Memos) Nested(ctx context.Context, text string) error {
	session := m.session(ctx)
	_ = session.Transaction(func(inner *gorm.DB) error { return outcome(inner.Create(&Memo{Text: "inner"}).Error, "fail") })
	return outcome(session.Create(&Memo{Text: text}).Error, text)
}

func outcome(err error, text string) error {
	if err == nil && text == "fail" {
		return handler.Errorf(handler.Conflict, "it failed after writing")
	}
	return err
}

func newMemos(t *testing.T) Memos {
	db, err := sql.Open("sqlite", filepath.Join(t.TempDir(), "memos.db")+"?_txlock=immediate")
	must(t, err)
	t.Cleanup(func() { _ = db.Close() })
	execute(t, db, "CREATE TABLE memos (id INTEGER PRIMARY KEY, text TEXT)")
	orm, err := gorm.Open(sqlite.Dialector{Conn: db}, &gorm.Config{Logger: logger.Discard})
	must(t, err)
	return Memos{db, orm}
}

func TestSqlcAndGORMJoinTheTransaction(t *testing.T) {
	for _, method := range []string{"Sqlc", "Gorm", "Nested"} {
		t.Run(method, func(t *testing.T) {
			memos, srv := newMemos(t), newServer()
			register := func(name string, modules ...handler.Module) {
				text := framework.Params("text")
				srv.MustRegister(memos, framework.Name(name), framework.With(modules...),
					framework.Method("Sqlc", text), framework.Method("Gorm", text), framework.Method("Nested", text))
			}
			register("In", transaction.Required(memos.db))
			register("Out")
			for _, step := range []struct {
				service, text string
				status, rows  int
			}{{"In", "kept", 204, 1}, {"In", "fail", 409, 1}, {"Out", "fail", 409, 2}, {"In", "kept", 204, 3}} {
				if w := send(srv, "POST /service/"+step.service+"/"+method+"?text="+step.text); w.Code != step.status {
					t.Errorf("%+v: got %d %s", step, w.Code, w.Body)
				}
				wantNumber(t, memos.db, "SELECT count(*) FROM memos", step.rows)
			}
			if memos.orm.Statement.ConnPool != gorm.ConnPool(memos.db) {
				t.Error("a call has changed the shared *gorm.DB")
			}
		})
	}
}
