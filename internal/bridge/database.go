package bridge

import (
	"context"
	"time"

	"spillway/ali"
	"spillway/config"
	"spillway/drivers"
	"spillway/internal/call"
	"spillway/internal/health"
	"spillway/internal/lookup"
)

// maxQueued bounds the queries that wait for one link. Past it a query is not sent there, and times out.
const maxQueued = 1024

// database is the daemon's way to the ALI database: a queue and a health entry for each link.
type database struct {
	timeout time.Duration
	queues  []chan query
	health  []*health.Link
}

type query struct {
	ali.Query
	expires time.Time
}

// Ask queues a query for every link. One that is down sends it if it is back in time.
func (db *database) Ask(q ali.Query) {
	for _, queue := range db.queues {
		select {
		case queue <- query{q, time.Now().Add(db.timeout)}:
		default:
		}
	}
}

func (db *database) Unanswered(link int) { db.health[link].Unanswered() }

// addDatabase makes the database's links, and returns the clerk that uses them.
func (d *Daemon) addDatabase(settings *config.Database) *lookup.Clerk {
	if settings == nil {
		return nil
	}
	db := &database{timeout: settings.Timeout}
	clerk := lookup.NewClerk(settings.Schedule, len(settings.Links), db)
	for i, line := range settings.Links {
		l, queue := d.newLink("ali_database", line, 0), make(chan query, maxQueued)
		l.habits.Store(ali.Habits{Type: ali.Present, Check: ali.Absent})
		l.talk = func(ctx context.Context, conn drivers.Conn) { l.sendQueries(ctx, conn, queue) }
		l.deliver = func(found events) arrival {
			return arrival{task: func(now call.Moment) {
				for _, event := range found {
					if answer, ok := event.(*call.Spill); ok {
						d.hub.apply(now, clerk.Answer(i, answer, now.Elapsed))
					}
				}
			}}
		}
		db.queues, db.health, d.links = append(db.queues, queue), append(db.health, l.health), append(d.links, l)
	}
	return clerk
}

func (l *link) sendQueries(ctx context.Context, conn drivers.Conn, queue <-chan query) {
	for {
		select {
		case <-ctx.Done():
			return
		case q := <-queue:
			if time.Now().After(q.expires) {
				continue
			}
			if _, err := conn.Write(q.Append(nil)); err != nil {
				l.log.Debug("a query could not be sent", "error", err)
			}
		}
	}
}
