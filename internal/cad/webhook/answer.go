package webhook

import (
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"time"
)

// maxRetryAfter caps what a receiver may ask for: emergency calls are waiting.
const maxRetryAfter = time.Minute

type verdict int

const (
	accepted verdict = iota
	refused          // this record, for good
	outage           // every record, for now, unless others keep passing
	doubtful         // one or the other, as only other records can show
)

// answer is how a POST went.
type answer struct {
	verdict verdict
	err     error
	wait    time.Duration // from Retry-After
}

// answerOf repeats none of the receiver's own words, which may echo the record or the URL.
func answerOf(response *http.Response) answer {
	status := response.StatusCode
	if status/100 == 2 {
		return answer{verdict: accepted}
	}
	text := strings.TrimSpace(fmt.Sprintf("the receiver answered %d %s", status, http.StatusText(status)))
	a := answer{verdict: outage, wait: retryAfter(response.Header)}
	switch status {
	case http.StatusUnauthorized, http.StatusForbidden:
		a.verdict, text = doubtful, text+": check secret, headers and both clocks"
	case http.StatusNotFound, http.StatusMethodNotAllowed:
		a.verdict, text = doubtful, text+": check url"
	case http.StatusInternalServerError:
		a.verdict = doubtful
	case http.StatusRequestTimeout, http.StatusTooEarly, http.StatusTooManyRequests:
	case http.StatusPaymentRequired, http.StatusProxyAuthRequired, http.StatusRequestURITooLong, http.StatusMisdirectedRequest,
		http.StatusUpgradeRequired, http.StatusRequestHeaderFieldsTooLarge: // none can be the record's fault
	default:
		switch status / 100 {
		case 3:
			text += ", and no redirect is followed: set url to the address that it redirects to"
		case 4:
			a = answer{verdict: refused}
		}
	}
	a.err = errors.New(text)
	return a
}

// retryAfter reads RFC 9110 section 10.2.3. A date is measured by the receiver's own clock, if it shows it.
func retryAfter(header http.Header) time.Duration {
	value := header.Get("Retry-After")
	if seconds, err := strconv.ParseUint(value, 10, 31); err == nil || errors.Is(err, strconv.ErrRange) {
		return min(time.Duration(seconds)*time.Second, maxRetryAfter)
	}
	then, err := http.ParseTime(value)
	if err != nil {
		return 0
	}
	now, err := http.ParseTime(header.Get("Date"))
	if err != nil {
		now = time.Now()
	}
	return min(max(then.Sub(now), 0), maxRetryAfter)
}
