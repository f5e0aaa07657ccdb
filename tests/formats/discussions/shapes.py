"""One tree of messages, written as each platform and tool would write it."""

import csv
import io
import json
import random
from typing import NamedTuple

TEXTS = ['No, "never".', "Yes; 1 < 2 & so on", "Два\nlines", "Tab\there", "Quite so, I think"]


class Post(NamedTuple):
    number: int  # from 1, which is the root
    parent: int | None
    author: str
    text: str
    votes: int


def random_tree(seed):
    draw = random.Random(seed)
    parents = [None, 1, 2, *(draw.randint(1, n) for n in range(3, draw.randint(5, 12)))]
    return [
        Post(n, parent, f"user{draw.randrange(4)}", f"{draw.choice(TEXTS)} {n}", draw.randrange(99))
        for n, parent in enumerate(parents, 1)
    ]


def as_lines(rows):
    return "".join(json.dumps(row) + "\n" for row in rows)


def as_csv(rows, **dialect):
    writer = csv.DictWriter(text := io.StringIO(), {k: 0 for row in rows for k in row}, **dialect)
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def escaped(text):
    return text.replace("&", "&amp;").replace("<", "&lt;")


def html(text):
    return f"<p>{escaped(text).replace(chr(10), '<br>')}</p>"


def long(number):
    """An id that a float would round."""
    return number and 1_500_000_000_000_000_000 + number


def nest(tree, row, key, wrap=lambda replies: replies, post=None):
    post = post or tree[0]
    replies = [nest(tree, row, key, wrap, each) for each in tree if each.parent == post.number]
    return row(post) | {key: wrap(replies)}


def plain(p):
    return {"id": p.number, "author": p.author, "text": p.text, "score": p.votes}


def flat(p, none=None):
    return {"comment_id": p.number, "Reply To": p.parent or none, "user": p.author} | {
        "body": p.text,
        "upvotes": p.votes,
    }


def convokit(p):
    ids = {"id": f"u{p.number}", "conversation_id": "u1", "reply-to": p.parent and f"u{p.parent}"}
    return ids | {"speaker": p.author, "text": p.text, "meta": {"score": p.votes}, "vectors": []}


def snscrape(p):
    ids = {"id": long(p.number), "conversationId": long(1), "inReplyToTweetId": long(p.parent)}
    counts = {"retweetCount": 0, "likeCount": p.votes, "links": [{"url": "https://example.org"}]}
    return ids | counts | {"rawContent": escaped(p.text), "user": {"id": p.author}}


def twarc(p):
    ids = {"id": long(p.number), "referenced_tweets.replied_to.id": long(p.parent)}
    counts = {"public_metrics.like_count": p.votes, "public_metrics.retweet_count": 0}
    return ids | counts | {"conversation_id": long(1), "author_id": p.author, "text": p.text}


def tweepy(p):
    above = f"[<ReferencedTweet id={long(p.parent)} type=replied_to>]" if p.parent else None
    counts = {"like_count": p.votes, "retweet_count": 0, "referenced_tweets": above}
    return {"tweet_id": long(p.number), "username": p.author, "text": p.text} | counts


def v1(p, number=long):
    ids = {"id": number(p.number), "in_reply_to_status_id": p.parent and number(p.parent)}
    user = {"id_str": p.author, "screen_name": p.author}
    return ids | {"text": escaped(p.text), "user": user, "favorite_count": p.votes}


def mongo(p):
    tweet = v1(p, lambda number: {"$numberLong": str(long(number))})
    return {"_id": {"$oid": f"{p.number:024}"}, "at": {"$date": "2020-01-01T00:00:00Z"}} | tweet


def x_post(p):
    above = [{"type": "replied_to", "id": str(long(p.parent))}] if p.parent else None
    names = {"id": str(long(p.number)), "conversation_id": str(long(1)), "author_id": p.author}
    said = {"text": "…", "note_post": {"text": p.text}, "referenced_posts": above}
    return names | said | {"public_metrics": {"like_count": p.votes, "repost_count": 0}}


def mastodon(p):
    ids = {"id": str(long(p.number)), "in_reply_to_id": p.parent and str(long(p.parent))}
    counts = {"reblogs_count": 0, "favourites_count": p.votes, "reblog": None, "mentions": []}
    return ids | counts | {"content": html(p.text), "account": {"id": "7", "acct": p.author}}


def hacker_news(p):
    said = {"by": p.author, "text": html(p.text), "time": 1, "type": "comment", "kids": [99]}
    return {"id": p.number, "score": p.votes} | said | ({"parent": p.parent} if p.parent else {})


def algolia(p):
    ids = {"id": p.number, "parent_id": p.parent, "story_id": 1, "options": []}
    return ids | {"author": p.author, "text": html(p.text), "points": p.votes}


def discourse(tree):
    posts = [
        {"id": 900 + p.number, "topic_id": 5, "post_number": p.number, "score": 0.6}
        | {
            "reply_to_post_number": p.parent if p.parent != 1 else None,
            "actions_summary": [{"id": 2, "count": p.votes}],
        }
        | {"username": p.author, "cooked": html(p.text)}
        for p in tree
    ]
    others = {"suggested_topics": [{"id": 6, "title": "Tea", "posters": [{"user": {"id": 1}}]}]}
    return json.dumps(
        {"id": 5, "title": "T", "user_id": 1, "post_stream": {"posts": posts}} | others
    )


def youtube(p):
    said = {"textOriginal": p.text, "authorDisplayName": p.author, "likeCount": p.votes}
    above = {"parentId": f"Ug{p.parent}"} if p.parent else {}
    return {"kind": "youtube#comment", "id": f"Ug{p.number}", "snippet": said | above}


def youtube_page(tree):
    top, *others = map(youtube, tree)
    thread = {"id": "Ug1", "snippet": {"topLevelComment": top}, "replies": {"comments": others}}
    return json.dumps({"kind": "youtube#commentThreadListResponse", "items": [thread]})


def praw(p):
    if not p.parent:
        return {"id": "a1", "author": p.author, "selftext": p.text, "score": p.votes}
    ids = {"comment_id": f"a{p.number}", "parent_id": f"t{3 if p.parent == 1 else 1}_a{p.parent}"}
    return ids | {"post_id": "a1", "author": p.author, "body": p.text, "score": p.votes}


def praw_nested(p):
    return {"id": f"a{p.number}", "author": p.author, "score": p.votes} | (
        {"body": p.text} if p.parent else {"title": p.text, "selftext": "", "subreddit": "tea"}
    )


def pushshift(p):
    names = {"id": f"a{p.number}", "author_id": None} | ({"link_id": "t3_a1"} if p.parent else {})
    return {k: v for k, v in praw(p).items() if k not in ("comment_id", "post_id")} | names


def telegram(p):
    ids = {"id": p.number} | ({"reply_to_message_id": p.parent} if p.parent else {})
    pieces = [p.text[:2], {"type": "bold", "text": p.text[2:]}]
    return ids | {"from": p.author, "text": pieces, "likes": p.votes}


def each(row, write=as_lines):
    return lambda tree: write([row(post) for post in tree])


def apart(row, write_post, write_comments):
    return lambda tree: [write_post([row(tree[0])]), write_comments(list(map(row, tree[1:])))]


def wrapped(key, **beside):
    return lambda rows: json.dumps({key: rows, **beside}, indent=1)


def nested(row, key, *wrap):
    return lambda tree: json.dumps(nest(tree, row, key, *wrap))


def beside_its_post(tree):
    root = nest(tree, plain, "comments")
    return json.dumps({"comments": root.pop("comments"), "post": root})


def with_comments(key, keyed=False):
    def write(tree):
        post, *comments = map(pushshift, tree)
        return json.dumps(post | {key: {c["id"]: c for c in comments} if keyed else comments})

    return write


def prefixed(p):
    kind = "reply" if p.parent else "post"
    return {f"{kind}_{name}": value for name, value in plain(p).items()}


def joined(p):
    """Each row repeats its post's fields."""
    ids = {"id": "p", "comment_id": p.number, "parent_id": p.parent}
    post = {"author": "op", "title": "Tea", "score": 1000}
    return ids | post | {f"comment_{k}": v for k, v in plain(p).items() if k != "id"}


def printed(p):
    return snscrape(p) | {"user": f"{{'id': '{p.author}', 'created': datetime.date(2020, 1, 2)}}"}


def telethon(p):
    above = p.parent and {"_": "MessageReplyHeader", "reply_to_msg_id": p.parent}
    said = {"message": p.text, "from_id": {"_": "PeerUser", "user_id": p.author}}
    return {"_": "Message", "id": p.number, "reply_to": above, "likes": p.votes} | said


def keyed_without_ids(tree):
    return json.dumps({row.pop("comment_id"): row for row in map(flat, tree)})


def reddit_id(number):
    return f"t{3 if number == 1 else 1}_a{number}"


USERS = [{"id": 1, "name": "Ann"}]

# How each is written, the id of message n, and whether the weight is from reach.
SHAPES = {
    "csv": (each(flat, as_csv), str, False),
    "csv with 0": (each(lambda p: flat(p, 0), as_csv), str, False),
    "csv from R": (each(lambda p: {"": p.number} | flat(p, "NA"), as_csv), str, False),
    "tsv": (each(flat, lambda rows: as_csv(rows, delimiter="\t")), str, False),
    "csv from Spark": (
        each(flat, lambda rows: as_csv(rows, doublequote=False, escapechar="\\")),
        str,
        False,
    ),
    "csv of HTML": (each(lambda p: flat(p) | {"body": html(p.text)}, as_csv), str, False),
    "own parent": (each(lambda p: flat(p, p.number)), str, False),
    "wrapped": (each(flat, wrapped("results", users=USERS, next=None)), str, False),
    "by id": (lambda tree: json.dumps({p.number: flat(p) for p in tree}), str, False),
    "nested": (nested(plain, "replies"), str, False),
    "nested under a key": (nested(plain, "children", lambda rows: {"data": rows}), str, False),
    "nested as edges": (
        nested(plain, "comments", lambda rows: [{"node": r} for r in rows]),
        str,
        False,
    ),
    "beside its post": (beside_its_post, str, False),
    "ConvoKit": (each(convokit), "u{}".format, False),
    "snscrape": (each(snscrape), long, True),
    "twarc-csv": (each(twarc, as_csv), long, True),
    "Tweepy": (each(tweepy, as_csv), long, True),
    "mongoexport": (each(mongo), long, True),
    "tweets.js": (
        each(
            lambda p: {"tweet": v1(p)},
            lambda rows: f"window.YTD.tweets.part0 = {json.dumps(rows, indent=2)}",
        ),
        long,
        True,
    ),
    "tweets in tweets": (
        nested(lambda p: v1(p) | {"in_reply_to_status_id": None}, "replies"),
        long,
        True,
    ),
    "X posts": (each(x_post, wrapped("data", meta={})), long, True),
    "Mastodon": (each(mastodon, json.dumps), long, True),
    "Mastodon context": (each(mastodon, wrapped("descendants", ancestors=[])), long, True),
    "Hacker News": (each(hacker_news), str, False),
    "Hacker News tree": (nested(algolia, "children"), str, False),
    "Discourse": (discourse, str, False),
    "YouTube": (youtube_page, "Ug{}".format, False),
    "PRAW in two tables": (apart(praw, as_csv, as_csv), reddit_id, False),
    "PRAW in one table": (each(praw, as_csv), reddit_id, False),
    "PRAW lines": (each(praw), reddit_id, False),
    "PRAW beside a dump": (apart(praw, as_lines, as_csv), reddit_id, False),
    "PRAW nested": (nested(praw_nested, "comments"), "a{}".format, False),
    "Pushshift": (each(pushshift, wrapped("data")), reddit_id, False),
    "under a likely key": (with_comments("top_comments"), reddit_id, False),
    "under their ids": (with_comments("comments", keyed=True), reddit_id, False),
    "a post without its id": (
        lambda tree: with_comments("comments")(tree).replace('"id": "a1", ', ""),
        reddit_id,
        False,
    ),
    "ids as keys": (keyed_without_ids, str, False),
    "prefixed names": (nested(prefixed, "replies"), str, False),
    "joined to the post": (each(joined, as_csv), str, False),
    "replies in a cell": (lambda tree: as_csv([nest(tree, plain, "replies")]), str, False),
    "users in cells": (each(printed, as_csv), long, True),
    "X posts in cells": (each(x_post, as_csv), long, True),
    "Telethon": (each(telethon), str, False),
    "Telegram": (each(telegram, wrapped("messages", id=77, name="Tea")), str, False),
}
