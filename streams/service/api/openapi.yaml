openapi: 3.1.0
info:
  title: fundwatch
  version: "1"
  description: Investment limits of Chinese public funds. Amounts are decimal strings. Objects may gain fields.
security: [{token: []}]
paths:
  /api/v1/funds:
    get:
      summary: Every fund that the token may see, from the stored results
      parameters: [$ref: "#/components/parameters/rows"]
      responses:
        "200":
          description: The funds, by id. With rows=action it has an ETag.
          content:
            application/json:
              schema:
                type: object
                required: [freshness, funds]
                properties:
                  freshness: {$ref: "#/components/schemas/Freshness"}
                  funds: {type: array, items: {$ref: "#/components/schemas/Fund"}}
        "304": {description: Nothing has changed since the ETag in If-None-Match.}
        default: {$ref: "#/components/responses/Error"}
  /api/v1/funds/{fund}:
    get:
      summary: One fund, live from its owner
      parameters:
        - {name: fund, in: path, required: true, schema: {type: string}}
        - $ref: "#/components/parameters/rows"
      responses:
        "200":
          description: The fund
          content: {application/json: {schema: {$ref: "#/components/schemas/Fund"}}}
        default: {$ref: "#/components/responses/Error"}
  /api/v1/curve:
    get:
      summary: A fund's business day so far
      parameters: [{name: fund, in: query, required: true, schema: {type: string}}]
      responses:
        "200":
          description: At most one point for each minute of event time
          content: {application/json: {schema: {$ref: "#/components/schemas/Curve"}}}
        default: {$ref: "#/components/responses/Error"}
  /api/v1/alerts:
    get:
      summary: A page of alerts
      parameters:
        - {name: fund, in: query, schema: {type: string}}
        - {name: date, in: query, description: The business date, schema: {type: string, format: date}}
        - {name: order, in: query, schema: {enum: [oldest, newest], default: oldest}}
        - {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 10000, default: 1000}}
        - {name: cursor, in: query, description: The last page's `next`, schema: {type: string}}
      responses:
        "200":
          description: The page
          content:
            application/json:
              schema:
                type: object
                required: [alerts, next]
                properties:
                  alerts: {type: array, items: {$ref: "#/components/schemas/Alert"}}
                  next: {type: [string, "null"]}
        default: {$ref: "#/components/responses/Error"}
  /api/v1/check:
    post:
      summary: Judges a deal or a basket against the live book, and changes nothing
      parameters:
        - name: wait
          in: query
          description: Whether to wait for the deals that Kafka has acknowledged and the book does not yet hold
          schema: {enum: ["yes", "no"], default: "yes"}
      requestBody:
        required: true
        content:
          application/json:
            schema:
              oneOf:
                - $ref: "#/components/schemas/Deal"
                - {type: array, minItems: 1, maxItems: 500, items: {$ref: "#/components/schemas/Deal"}}
      responses:
        "200":
          description: The verdict, which is `unknown` if the books are not current
          content: {application/json: {schema: {$ref: "#/components/schemas/Check"}}}
        default: {$ref: "#/components/responses/Error"}
  /api/v1/actions:
    post:
      summary: Acknowledges, assigns or annotates a row. It needs write rights.
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/Action"}}}
      responses:
        "202":
          description: Kafka has the action.
          content: {application/json: {schema: {type: object, required: [id], properties: {id: {type: string}}}}}
        default: {$ref: "#/components/responses/Error"}
  /api/v1/me:
    get:
      summary: What the token may do
      responses:
        "200":
          description: The name is null if the service has no tokens. Managers of null means all.
          content:
            application/json:
              schema:
                type: object
                required: [name, rights, managers]
                properties:
                  name: {type: [string, "null"]}
                  rights: {enum: [read, write]}
                  managers: {type: [array, "null"], items: {type: string}}
        default: {$ref: "#/components/responses/Error"}
  /api/v1/receivers:
    get:
      summary: Each receiver's queue. It needs a token that is not limited to managers.
      responses:
        "200":
          description: The receivers
          content:
            application/json:
              schema:
                type: object
                required: [receivers]
                properties:
                  receivers: {type: array, items: {$ref: "#/components/schemas/Receiver"}}
        default: {$ref: "#/components/responses/Error"}
  /api/v1/receivers/{name}/failed:
    get:
      summary: The alerts that a receiver would not take. It needs a token that is not limited to managers.
      parameters: [{name: name, in: path, required: true, schema: {type: string}}]
      responses:
        "200":
          description: Oldest first
          content:
            application/json:
              schema:
                type: object
                required: [failed]
                properties:
                  failed: {type: array, items: {type: object, required: [receiver, reason, failed_at, alert]}}
        default: {$ref: "#/components/responses/Error"}
  /api/v1/openapi.json:
    get:
      summary: This description
      responses:
        "200":
          description: An OpenAPI document
          content: {application/json: {schema: {type: object, required: [openapi, paths]}}}
        default: {$ref: "#/components/responses/Error"}
  /metrics:
    get:
      summary: This process's metrics. It needs a token that is not limited to managers.
      responses:
        "200": {description: Prometheus text, content: {text/plain: {schema: {type: string}}}}
        default: {$ref: "#/components/responses/Error"}
  /healthz:
    get:
      summary: Whether the process runs
      security: []
      responses:
        "200":
          description: It does.
          content: {application/json: {schema: {type: object, required: [alive], properties: {alive: {const: true}}}}}
  /readyz:
    get:
      summary: Whether each of its roles has caught up
      security: []
      responses:
        "200": {$ref: "#/components/responses/Readiness"}
        "503": {$ref: "#/components/responses/Readiness"}
components:
  securitySchemes:
    token: {type: http, scheme: bearer, description: Needed only if the service has tokens.}
  parameters:
    rows:
      name: rows
      in: query
      description: With `worst`, a grouped limit keeps only three of its ok rows. `action` drops ok and exempt rows.
      schema: {enum: [all, worst, action], default: all}
  responses:
    Error:
      description: >-
        400 bad input, 401 no valid token, 403 not allowed, 404 no such fund, 408 slow body,
        409 the row needs no action, 413 body over 1 MiB, 415 not JSON, 503 Kafka or Redis is away
      content: {application/json: {schema: {type: object, required: [error], properties: {error: {type: string}}}}}
    Readiness:
      description: The roles that are not ready, each with its reason
      content:
        application/json:
          schema:
            type: object
            required: [ready, waiting]
            properties: {ready: {type: boolean}, waiting: {type: object, additionalProperties: {type: string}}}
  schemas:
    Amount: {type: [string, "null"], pattern: '^-?[0-9]+(\.[0-9]+)?$'}
    Date: {type: [string, "null"], format: date}
    Time: {type: [string, "null"], format: date-time}
    Freshness: {enum: [live, catching_up, stale, incomplete]}
    Verdict: {enum: [pass, warn, unknown, refuse]}
    Fund:
      type: object
      required: [fund, manager, mandate, date, nav, total_assets, cash, limits, freshness, computed_at]
      properties:
        fund: {type: string}
        name: {type: [string, "null"]}
        manager: {type: string}
        custodian: {type: string}
        mandate: {type: string}
        date: {$ref: "#/components/schemas/Date"}
        as_of: {$ref: "#/components/schemas/Time"}
        computed_at: {$ref: "#/components/schemas/Time"}
        oldest_price_at: {$ref: "#/components/schemas/Time"}
        newest_price_at: {$ref: "#/components/schemas/Time"}
        freshness: {$ref: "#/components/schemas/Freshness"}
        nav: {$ref: "#/components/schemas/Amount"}
        prior_nav: {$ref: "#/components/schemas/Amount"}
        total_assets: {$ref: "#/components/schemas/Amount"}
        cash: {$ref: "#/components/schemas/Amount", description: "Below zero it is a liability, and no part of total assets."}
        limits: {type: array, items: {$ref: "#/components/schemas/Row"}}
    Row:
      type: object
      required: [limit, group, status, numerator, denominator, value, cause, since, deadline, overdue]
      properties:
        limit: {type: string}
        group: {type: [string, "null"]}
        title: {type: object, properties: {zh: {type: string}, en: {type: string}}}
        clause: {type: [string, "null"]}
        status: {enum: [exempt, unknown, ok, warning, at_risk, breach]}
        numerator: {$ref: "#/components/schemas/Amount"}
        denominator: {$ref: "#/components/schemas/Amount"}
        room: {$ref: "#/components/schemas/Amount"}
        value: {type: [number, "null"]}
        min: {type: [number, "null"]}
        max: {type: [number, "null"]}
        use: {type: [number, "null"], description: 1 is at the bound.}
        missing: {type: array, items: {type: string}}
        cause: {enum: [active, passive, null]}
        since: {$ref: "#/components/schemas/Date"}
        deadline: {$ref: "#/components/schemas/Date"}
        overdue: {type: boolean}
        acknowledged: {type: boolean}
        assignee: {type: [string, "null"]}
        actions: {type: array, items: {type: object, required: [ts, id, action, by]}}
        contributors: {type: array, items: {type: object, required: [id, amount]}}
    Alert:
      $ref: "#/components/schemas/Row"
      required: [id, ts, date, kind, fund, manager]
      properties:
        id: {type: string}
        ts: {$ref: "#/components/schemas/Time"}
        date: {$ref: "#/components/schemas/Date"}
        kind: {enum: [warning, at_risk, breach, unknown, worsened, overdue, reminder, escalated, resolved]}
        fund: {type: string}
        manager: {type: string}
    Curve:
      type: object
      required: [fund, date, points]
      properties:
        fund: {type: string}
        date: {$ref: "#/components/schemas/Date"}
        points:
          type: array
          maxItems: 1440
          items:
            type: object
            required: [ts, nav, values]
            properties:
              ts: {$ref: "#/components/schemas/Time"}
              nav: {$ref: "#/components/schemas/Amount"}
              values: {type: object, description: Each limit's worst ratio, additionalProperties: {type: number}}
    Deal:
      type: object
      description: >-
        An event with all its fields, except that `id` and `ts` may be left out. A bid is also tried as a purchase.
      required: [type, fund]
      properties:
        type: {enum: [trade, repo, deposit, bid, convert]}
        fund: {type: string}
        settle_date:
          type: [string, "null"]
          description: Of a trade or a repo. A date, or `T+n` in trading days. Left out, it settles at once.
      examples: [{type: trade, fund: F1, instrument: 600000.SH, side: buy, quantity: 1000, price: "10.25"}]
    Check:
      type: object
      required: [verdict, date, as_of, reasons, rows, largest_allowed, largest_allowed_field]
      properties:
        verdict: {$ref: "#/components/schemas/Verdict"}
        date: {$ref: "#/components/schemas/Date"}
        as_of: {$ref: "#/components/schemas/Time"}
        reasons: {type: array, items: {type: string}}
        largest_allowed: {$ref: "#/components/schemas/Amount"}
        largest_allowed_field: {enum: [quantity, amount]}
        rows:
          type: array
          items:
            type: object
            required: [fund, limit, group, basis, verdict, before, after]
            properties:
              fund: {type: string}
              limit: {type: string}
              group: {type: [string, "null"]}
              basis:
                enum: [null, order_price, settled, filled]
                description: >-
                  What `before`, `after` and the verdict assume. null: the book as it is. order_price: the order's price
                  is the mark. settled: all pending trades and flows have settled. filled: the bid is filled in full.
              verdict: {$ref: "#/components/schemas/Verdict"}
              before: {oneOf: [$ref: "#/components/schemas/Row", type: "null"]}
              after: {oneOf: [$ref: "#/components/schemas/Row", type: "null"]}
    Action:
      type: object
      required: [fund, limit, action]
      properties:
        fund: {type: string}
        limit: {type: string}
        group: {type: [string, "null"]}
        since: {$ref: "#/components/schemas/Date"}
        action: {enum: [acknowledge, assign, note]}
        assignee: {type: [string, "null"]}
        text: {type: [string, "null"]}
        by: {type: string, description: Read only if the service has no tokens.}
    Receiver:
      type: object
      required: [name, type, state, waiting, failed]
      properties:
        name: {type: string}
        type: {type: string}
        state: {enum: [ok, failing, unattended]}
        waiting: {type: integer}
        failed: {type: integer}
        waiting_since: {$ref: "#/components/schemas/Time"}
        delivered_at: {$ref: "#/components/schemas/Time"}
        error: {type: [string, "null"]}
