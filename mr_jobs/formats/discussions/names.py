"""What each part of a message is usually called, and what platforms call it otherwise.

Names are in order of preference. Case and punctuation do not count, so `user.name` also stands
for `userName` and `User Name`. Beside a `reply_id`, `author` also stands for `reply_author`.
"""

from typing import NamedTuple

USUAL = {
    "id": "id comment_id id_comment message_id msg_id tweet_id status_id cid reply_id utterance_id "
    "short_id comm_id answer_id post_id submission_id question_id _id",
    "parent": "parent parent_id parent_comment_id parent_comment parent_message_id parent_post_id "
    "parent_tweet_id in_reply_to_id in_reply_to_tweet_id in_response_to_tweet_id reply_to_id "
    "reply_to_message_id reply_to_msg_id reply_to.reply_to_msg_id reply_to_comment_id reply_to_cid "
    "reply_to_post_id replied_to_id reference.message_id message_reference.message_id is_reply_to "
    "in_reply_to reply_to",
    # What a comment without a parent answers. It also names the discussion.
    "post": "link_id post_id submission_id story_id article_id question_id",
    "discussion": "discussion discussion_id conversation_id thread_id topic_id root_id video_id "
    "issue_url conversation thread",
    "author": "author speaker speaker.id by username user author.username user.username user.login "
    "author.login author.handle screen_name author_name commenting_user submitter_user commenter "
    "poster uploader author_id user_id poster_id from_user_id from_id from_id.user_id sender_id "
    "owner.user_id author_channel_id user.name author_display_name sender from",
    "text": "text full_text body selftext content comment_plain comment message msg utterance "
    "text_original text_display content.rendered body_html content_html html",
    "title": "title",
    "weight": "weight",
    "score": "score meta.score counts.score points votes vote_count upvotes ups recommendations",
    "likes": "likes like_count likes_count",
    "reposts": "",
    "followers": "",
    "intention": "intention",
    "replies": "replies comments children answers responses kids",
}
# Only platforms name these.
UNUSUAL = dict.fromkeys(("handle", "mentions", "repost_of", "created_at"), "")
# An object with a list of such a name, and no text, is a discussion and not a message.
COLLECTIONS = {"messages", "posts", "poststream", "utterances", "tweets", "statuses", "items"}
PAGES = {"data", "results", "rows", "records", "hits", "comments", "descendants"}  # without an id


class Platform(NamedTuple):
    marks: str  # fields that tell it from others; a+b needs both
    names: dict[str, str]  # instead of the usual ones
    markup: str = ""  # of its texts: html, entities or plain, or unknown
    first_id: str = ""  # what a message with no parent answers
    path_separator: str = ""  # where an id is its parent's, this, and one more part
    kept: str = ""  # given for an API's own objects: the only properties that they keep


_TWITTER = {
    "id": "id_str tweet_id status_id id",
    "parent": "in_reply_to_status_id_str in_reply_to_status_id reply_to_status_id reply_to_sid "
    f"referenced_tweets.replied_to.id referenced_posts.replied_to.id {USUAL['parent']} "
    "referenced_tweets referenced_posts",
    "author": f"author_id author.id user.id_str user.id {USUAL['author']}",
    "handle": "author.username user.username user.screen_name username screen_name",
    "text": "note_tweet.text note_post.text extended_tweet.full_text full_text raw_content "
    f"{USUAL['text']} tweet",
    "likes": f"public_metrics.like_count favorite_count {USUAL['likes']}",
    "reposts": "public_metrics.retweet_count public_metrics.repost_count retweet_count "
    "retweets_count retweets",
    "followers": "author.public_metrics.followers_count user.followers_count followers_count "
    "author.followers author.followers_count user_followers followers",
    "mentions": "mentioned_users entities.mentions entities.user_mentions "
    "extended_tweet.entities.user_mentions note_tweet.entities.mentions "
    "note_post.entities.mentions",
    "repost_of": "referenced_tweets.retweeted.id referenced_posts.retweeted.id "
    "retweeted_status.id retweeted_status.id_str retweeted_tweet.id retweet_status_id",
}
_MASTODON = {
    "author": "account.acct acct account.id",
    "title": "spoiler_text",
    "likes": "favourites_count",
    "reposts": "reblogs_count",
    "followers": "account.followers_count",
    "repost_of": "reblog.id",
}
_IN_A_THREAD = ("snippet", "snippet.top_level_comment.snippet")
_YOUTUBE = {
    part: " ".join(f"{place}.{name}" for name in names.split() for place in _IN_A_THREAD)
    for part, names in {
        "parent": "parent_id",
        "discussion": "video_id",
        "author": "author_channel_id.value author_display_name",
        "text": "text_original text_display",
        "likes": "like_count",
    }.items()
}

_BLUESKY = {
    "id": "uri",
    "parent": "record.reply.parent.uri",
    "discussion": "record.reply.root.uri uri",
    "author": "author.did",
    "handle": "author.handle",
    "text": "record.text",
    "reposts": "repost_count",
    "followers": "author.followers_count",
    "created_at": "record.created_at",
}
REDDIT_API = Platform(
    "link_id+parent_id+body selftext title+subreddit",
    {"discussion": "link_id id", "post": "link_id"},
    "entities",
    kept="score subreddit created_utc",
)

PLATFORMS = {
    "Twitter's APIs": Platform(
        "id_str user.id_str user.screen_name+retweet_count user.screen_name+in_reply_to_status_id "
        "public_metrics.like_count referenced_tweets referenced_posts edit_history_tweet_ids "
        "edit_history_post_ids",
        _TWITTER,
        "entities",
        kept="handle created_at followers retweets likes",
    ),
    "Reddit's API": REDDIT_API,
    "Bluesky": Platform(
        "uri+author.did", _BLUESKY, "plain", kept="handle created_at followers reposts likes"
    ),
    "Mastodon": Platform("reblogs_count account.acct in_reply_to_account_id", _MASTODON, "html"),
    "twint": Platform("retweets_count+tweet", _TWITTER | {"parent": ""}, "entities"),
    "Twitter": Platform(
        "tweet_id id_str retweet_count in_reply_to_status_id in_reply_to_status_id_str "
        "reply_to_status_id in_reply_to_tweet_id referenced_tweets referenced_tweets.replied_to.id "
        "referenced_posts.replied_to.id public_metrics.like_count conversation_id+author_id",
        _TWITTER,
        "entities",
    ),
    "Discourse": Platform(
        "post_number+topic_id",
        {
            "id": "post_number",
            "parent": "reply_to_post_number",
            "text": "cooked raw",
            "score": "",
            "likes": "like_count actions_summary",
        },
        "html",
        first_id="1",
    ),
    "Hacker News": Platform(
        "by+time+type story_id+points story_id+children created_at_i",
        {"id": "id object_id", "text": "text comment_text story_text"},
        "html",
    ),
    "YouTube": Platform(f"{_YOUTUBE['text']} {_YOUTUBE['parent']}", _YOUTUBE),
    "youtube-comment-downloader": Platform("cid+votes", {}, "plain", path_separator="."),
    "RedditExtractoR": Platform("golds+comment_id", {"post": "url"}, "entities", "", "_"),
    "vosonSML": Platform(
        "structure+comm_date",
        {"id": "structure", "author": "user", "text": "comment", "title": ""},
        "entities",
        path_separator="_",
    ),
    "Lemmy": Platform(
        "path+ap_id path+post_id+creator_id",
        {"id": "path", "author": "creator.name creator_id"},
        "plain",
        "",
        ".",
    ),
    "Reddit": Platform("subreddit link_id selftext", {}, "entities"),
    "Slack": Platform("ts+text", {"id": "ts", "parent": "thread_ts", "replies": ""}, "entities"),
    "4chan": Platform(
        "no+resto", {"id": "no", "parent": "resto", "author": "id", "text": "com"}, "html"
    ),
    "WikiConv": Platform("reply_to_id+ancestor_id", {"parent": "reply_to_id"}),
}
UNKNOWN = Platform("", {})
