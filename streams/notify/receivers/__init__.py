"""How does each kind of receiver take a message? One file for each."""

from streams.notify.receivers.alertmanager import Alertmanager
from streams.notify.receivers.base import Receiver
from streams.notify.receivers.dingtalk import DingTalk
from streams.notify.receivers.feishu import Feishu
from streams.notify.receivers.mail import Mail
from streams.notify.receivers.slack import Slack
from streams.notify.receivers.webhook import Webhook
from streams.notify.receivers.wecom import WeCom

TYPES: dict[str, type[Receiver]] = {
    receiver.type: receiver for receiver in (WeCom, DingTalk, Feishu, Slack, Mail, Alertmanager, Webhook)
}
