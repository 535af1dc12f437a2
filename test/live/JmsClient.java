import java.util.Scanner;
import javax.jms.*;
import org.apache.activemq.ActiveMQConnectionFactory;

/** Runs the lines of standard input, each "user TAB action TAB queue", with ActiveMQ's own JMS client, and prints how each went. */
public class JmsClient {
  static ActiveMQConnectionFactory factory;

  public static void main(String[] args) {
    factory = new ActiveMQConnectionFactory(args[0]);
    factory.getRedeliveryPolicy().setMaximumRedeliveries(0);
    for (Scanner lines = new Scanner(System.in, "UTF-8"); lines.hasNextLine(); ) {
      String[] words = lines.nextLine().split("\t");
      try {
        Connection connection = connect(words[0]);
        try {
          System.out.println(run(connection, words[1], words[2]));
        } finally {
          connection.close();
        }
      } catch (JMSException error) {
        System.out.println(error instanceof JMSSecurityException ? "refused" : error.toString().replace('\n', ' '));
      }
    }
    System.exit(0);
  }

  static Connection connect(String user) throws JMSException {
    Connection connection = factory.createConnection(user, "dummy");
    connection.start();
    return connection;
  }

  static String textOf(Message message) throws JMSException {
    return message == null ? "nothing" : ((TextMessage) message).getText();
  }

  static String run(Connection connection, String action, String name) throws JMSException {
    Session session = connection.createSession(action.equals("fail"), Session.AUTO_ACKNOWLEDGE);
    Queue queue = session.createQueue(name);
    switch (action) {
      case "send":
        session.createProducer(queue).send(session.createTextMessage("for " + name));
        return "sent";
      case "receive":
        return textOf(session.createConsumer(queue).receive(3000));
      case "fail":
        String text = textOf(session.createConsumer(queue).receive(3000));
        session.rollback();
        return text;
      case "compete":
        return compete(session, queue);
      case "temporary":
        session.createTemporaryQueue();
        return "created";
      case "ask":
        return ask(session, queue);
      default:
        throw new IllegalArgumentException(action);
    }
  }

  /** How many of four messages the second of two consumers gets. */
  static String compete(Session session, Queue queue) throws JMSException {
    MessageConsumer first = session.createConsumer(queue);
    MessageConsumer second = session.createConsumer(queue);
    for (int i = 0; i < 4; i++) session.createProducer(queue).send(session.createTextMessage("turn"));
    int count = 0;
    while (second.receive(1000) != null) count++;
    while (first.receive(300) != null) continue;
    return "second got " + count;
  }

  /** A request with a temporary queue for its reply, which the user "prices" gives. */
  static String ask(Session session, Queue queue) throws JMSException {
    TemporaryQueue replies = session.createTemporaryQueue();
    Message request = session.createTextMessage("how much");
    request.setJMSReplyTo(replies);
    session.createProducer(queue).send(request);
    Connection other = connect("prices");
    try {
      Session answering = other.createSession(false, Session.AUTO_ACKNOWLEDGE);
      Destination replyTo = answering.createConsumer(queue).receive(3000).getJMSReplyTo();
      answering.createProducer(replyTo).send(answering.createTextMessage("three"));
    } finally {
      other.close();
    }
    return textOf(session.createConsumer(replies).receive(3000));
  }
}
