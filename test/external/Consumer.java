import javax.jms.*;
import org.apache.activemq.ActiveMQConnectionFactory;

/** Prints the text messages of a topic that match a selector. Arguments: url, user, password, topic, selector. */
public class Consumer {
  public static void main(String[] args) throws Exception {
    Connection connection = new ActiveMQConnectionFactory(args[1], args[2], args[0]).createConnection();
    Session session = connection.createSession(false, Session.AUTO_ACKNOWLEDGE);
    MessageConsumer consumer = session.createConsumer(session.createTopic(args[3]), args[4]);
    connection.start();
    System.out.println("subscribed");
    for (;;) {
      TextMessage message = (TextMessage) consumer.receive();
      System.out.println(message.getStringProperty("eventId") + " " + message.getText());
    }
  }
}
