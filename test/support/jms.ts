import { appender } from "./home.ts";

export const BROKER_USER = "cruet";
export const BROKER_PASSWORD = "hunter2-secret";

export function jmsAppender(url, options = {}) {
  const signIn = { ProviderURL: url, UserName: BROKER_USER, Password: BROKER_PASSWORD };
  return appender("jms", "org.apache.log4j.net.JMSAppender", {
    ...signIn,
    TopicBindingName: "dynamicQueues/logs",
    ...options,
  });
}

export function collectorOf(url, destination = "/queue/logs") {
  return [
    "etc/cruet.collector.cfg",
    `url = ${url}\ndestination = ${destination}\nuser = ${BROKER_USER}\npassword = ${BROKER_PASSWORD}\n`,
  ];
}
